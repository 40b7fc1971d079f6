from tests.runs.fixtures import command, forget_plugins, manifest  # noqa: F401
