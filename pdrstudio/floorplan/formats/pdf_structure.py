"""A PDF's layers (optional content groups) and its UserUnit, which PDFium does not expose."""

import io
import logging
from contextlib import suppress
from typing import Any, NamedTuple

import pypdf
from pypdf.errors import PyPdfError
from pypdf.generic import DecodedStreamObject, TextStringObject

logging.getLogger("pypdf").setLevel(logging.ERROR)  # it logs the damage that it repairs


class Structure(NamedTuple):
    """`content` is the document with each form's layer written into the form, where its lines are read."""

    content: bytes
    user_unit: float = 1.0
    layers_off: frozenset[str] = frozenset()


def structure_of(content: bytes, page: int) -> Structure:
    """A damaged document is left to PDFium, which reports it."""
    with suppress(PyPdfError, AttributeError, LookupError, TypeError, ValueError, NotImplementedError, RecursionError):
        reader = pypdf.PdfReader(io.BytesIO(content))
        user_unit = float(reader.pages[page].user_unit)
        if "/OCProperties" not in reader.root_object:
            return Structure(content, user_unit)
        layers: Any = reader.root_object["/OCProperties"]
        shown = layers["/D"]
        groups = layers["/OCGs"] if shown.get("/BaseState") == "/OFF" else shown.get("/OFF", ())
        off = {_name_of(group) for group in groups} - {_name_of(group) for group in shown.get("/ON", ())}
        writer = pypdf.PdfWriter(clone_from=reader)
        _mark_forms(writer.pages[page], set())
        writer.root_object.pop("/OCProperties")
        writer.write(rewritten := io.BytesIO())
        return Structure(rewritten.getvalue(), user_unit, frozenset(off))
    return Structure(content)


def _name_of(group: Any) -> str:
    """Of a layer, or of the first layer that a membership names."""
    group = group.get_object()
    members = group["/OCGs"] if "/OCGs" in group else group  # noqa: SIM401  (`get` does not follow references)
    return str((members[0].get_object() if isinstance(members, list) else members)["/Name"]).strip()


def _mark_forms(holder: Any, seen: set[int]) -> None:
    forms = holder["/Resources"].get("/XObject") if "/Resources" in holder else None
    for form in (each.get_object() for each in (forms.get_object().values() if forms else ())):
        if form.get("/Subtype") != "/Form" or id(form) in seen:
            continue
        seen.add(id(form))
        _mark_forms(form, seen)
        if "/OC" in form:
            TextStringObject(_name_of(form.pop("/OC"))).write_to_stream(name := io.BytesIO())
            marked = b"/OC <</Name %b>> BDC\n%b\nEMC" % (name.getvalue(), form.get_data())
            for key in ("/Filter", "/DecodeParms"):
                form.pop(key, None)
            DecodedStreamObject.set_data(form, marked)
