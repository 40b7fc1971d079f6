"""Options that several commands share."""

import argparse
import math
import re
from pathlib import Path


def finite_number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number")
    return number


def point(text: str) -> tuple[float, float]:
    if text.count(",") != 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not X,Y in metres, such as 12.5,-3")
    x, y = text.split(",")
    return finite_number(x), finite_number(y)


def start(text: str) -> tuple[float, float] | str:
    return "truth" if text.strip().lower() == "truth" else point(text)


def floor_number(text: str) -> int:
    if not re.fullmatch(r"[+-]?\d{1,3}", text.strip()):
        raise argparse.ArgumentTypeError(f"{text!r} is not a floor's number, such as 0, 3 or -1")
    return int(text)


def whole_number(text: str) -> int:
    if not text.strip().isdecimal() or int(text) >= 2**32:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 to {2**32 - 1}")
    return int(text)


class Numbers(argparse.Action):
    """As many numbers, with commas between, as the metavar names."""

    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, values: object, option: str | None = None
    ) -> None:
        try:
            numbers = tuple(map(finite_number, str(values).split(",")))
        except argparse.ArgumentTypeError:
            numbers = ()
        if len(numbers) != len(str(self.metavar).split(",")):
            raise argparse.ArgumentError(self, f"{values!r} is not {self.metavar}")
        setattr(namespace, self.dest, numbers)


def setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key.strip() and equals):
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=VALUE, such as fusion.particles=500")
    return key.strip().lower(), value.strip()


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def run_name(text: str) -> str:
    return " ".join(text.split())


def add_method_options(parser: argparse.ArgumentParser, method_help: str) -> None:
    parser.add_argument("--method", metavar="NAME", help=method_help)
    parser.add_argument("--name", type=run_name, default="", metavar="TEXT", help="what to call the run in reports")
    parser.add_argument(
        "--trajectory-columns", type=lambda text: tuple(text.split(",")), default=(), metavar="T,X,Y[,Z[,FLOOR]]",
        help="which columns of a trajectory from elsewhere these are, by title or by number from 1",
    )  # fmt: skip
    parser.add_argument("--profile", type=Path, metavar="FILE", help="a walker's profile, as 'fit' writes it")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=setting,
        dest="settings",
        metavar="KEY=VALUE",
        help="swap a stage (steps=kang2015), tune one (fusion.particles=500) or choose what is scored "
        "(estimate=live, align=start); 'pdrstudio methods' lists the keys",
    )
    parser.add_argument("--seed", type=whole_number, metavar="N", help="the seed of the random numbers (default 0)")


def add_force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="replace an existing file that this command did not write")


def add_capture_rate(parser: argparse.ArgumentParser) -> None:
    meaning = "the frames a second at which slow motion was recorded, if the file does not say"
    parser.add_argument("--capture-rate", type=rate_hz, metavar="FPS", help=meaning)


def rate_hz(text: str) -> float:
    if not 0 < finite_number(text) <= 1e5:
        raise argparse.ArgumentTypeError(f"{text!r} is not a rate from 0 to 100000 Hz")
    return float(text)


def path_or_gnss(text: str) -> Path | str:
    from pdrstudio.session.document import GNSS, names_gnss

    return GNSS if names_gnss(text) else Path(text)
