"""ELAN's annotation format (.eaf): a tier for each kind of label, and under it a tier with the origins.

ELAN has no point events and keeps whole milliseconds, so a moment is the start of a short annotation. It has no
negative times either: labels from before the video are stored in a property of the header.
"""

import dataclasses
import json
import math
import mimetypes
import os
from collections import defaultdict
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path, PurePath
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, SubElement, indent, tostring

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring
from pydantic import TypeAdapter, ValidationError

from pdrstudio.common.atomic import write_atomically
from pdrstudio.common.errors import InputError
from pdrstudio.common.text import read_text
from pdrstudio.session.exchange.events import ORIGIN_PREFIX, Event, EventList
from pdrstudio.session.exchange.spreadsheets import NOT_XML

POINT_MS = 40
SYNC_PROPERTY, _EARLY_PROPERTY = "pdrstudio.sync", "pdrstudio.before_video"
_SECONDS_PER_UNIT = {"milliseconds": 0.001, "PAL-frames": 1 / 25, "NTSC-frames": 1001 / 30000}
_SAVE_AGAIN = "save it again from ELAN"


def write_elan(path: Path, events: EventList) -> list[str]:
    """Writes the events, and returns warnings for the user."""
    early = [event for event in events.events if _milliseconds(event.start_s) < 0]
    tiers: dict[str, list[Event]] = defaultdict(list)
    for event in events.events:
        if _milliseconds(event.start_s) >= 0:
            tiers[event.name].append(event)
        elif event.end_s is not None and _milliseconds(event.end_s) > 0:
            early[early.index(event)] = dataclasses.replace(event, end_s=0.0)
            tiers[event.name].append(dataclasses.replace(event, start_s=0.0))

    root = Element("ANNOTATION_DOCUMENT", AUTHOR="", FORMAT="3.0", VERSION="3.0")
    root.set("DATE", datetime.now(UTC).isoformat(timespec="seconds"))
    root.set("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
    root.set("xsi:noNamespaceSchemaLocation", "http://www.mpi.nl/tools/elan/EAFv3.0.xsd")
    header = SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    for media in events.media:
        _describe_media(header, Path(media), path)
    SubElement(header, "PROPERTY", NAME=SYNC_PROPERTY).text = events.sync_text
    if early:
        SubElement(header, "PROPERTY", NAME=_EARLY_PROPERTY).text = json.dumps(list(map(dataclasses.asdict, early)))
    count = _add_tiers(root, tiers)
    SubElement(header, "PROPERTY", NAME="lastUsedAnnotationId").text = str(count)
    SubElement(root, "LINGUISTIC_TYPE", LINGUISTIC_TYPE_ID="label", TIME_ALIGNABLE="true")
    one_to_one = "Symbolic_Association"
    SubElement(root, "LINGUISTIC_TYPE", LINGUISTIC_TYPE_ID="origin", TIME_ALIGNABLE="false", CONSTRAINTS=one_to_one)
    SubElement(root, "CONSTRAINT", STEREOTYPE=one_to_one, DESCRIPTION="One for each annotation of the parent tier")
    indent(root)
    text = NOT_XML.sub("", tostring(root, encoding="unicode"))
    write_atomically(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n')
    hidden = f"{len(early)} labels begin before the video does. They are in the file, but ELAN cannot show that part."
    return [hidden] if early else []


def read_elan(path: Path) -> EventList:
    root = _parse(path)
    header = root.find("HEADER")
    if root.tag != "ANNOTATION_DOCUMENT" or header is None:
        raise InputError(path, "this is not an ELAN annotation file", "choose an .eaf file")
    media = [each for each in header.iter("MEDIA_DESCRIPTOR") if not each.get("MIME_TYPE", "").startswith("audio")]
    properties = {each.get("NAME"): each.text or "" for each in header.iter("PROPERTY")}
    try:
        unit_s = _SECONDS_PER_UNIT[header.get("TIME_UNITS", "milliseconds")]
        origin_s = int(media[0].get("TIME_ORIGIN", "0")) / 1000 if media else 0.0
        slots = [slot for slot in root.iter("TIME_SLOT") if slot.get("TIME_VALUE") is not None]
        times_s = {slot.get("TIME_SLOT_ID"): origin_s + int(slot.attrib["TIME_VALUE"]) * unit_s for slot in slots}
        early = TypeAdapter(list[Event]).validate_json(properties.get(_EARLY_PROPERTY, "[]"))
    except (KeyError, ValueError, ValidationError) as error:
        raise InputError(path, "its times cannot be read", _SAVE_AGAIN) from error

    dependents = _dependent_values(root)
    events, unaligned = [], 0
    for tier in root.iter("TIER"):
        for annotation in tier.iter("ALIGNABLE_ANNOTATION"):
            start_s = times_s.get(annotation.get("TIME_SLOT_REF1"))
            if start_s is None:
                unaligned += 1
                continue
            values = [annotation.findtext("ANNOTATION_VALUE", ""), *dependents[annotation.get("ANNOTATION_ID")]]
            origin = next((value for value in values[1:] if value.startswith(ORIGIN_PREFIX)), "")
            value = " ".join(filter(None, [values[0], *(value for value in values[1:] if value != origin)]))
            end_s = times_s.get(annotation.get("TIME_SLOT_REF2"))
            events.append(Event(tier.get("TIER_ID", ""), value, start_s, end_s, origin, tier.get("PARTICIPANT", "")))
    # Annotation times are those of the first video, which ELAN calls the master.
    urls = [unquote(each.get("MEDIA_URL", "")) for each in media[:1]]
    warnings = [f"{unaligned} annotations have no start time and were left out."] if unaligned else []
    return EventList(path.stem, _rejoined(early, events), urls, properties.get(SYNC_PROPERTY, ""), warnings=warnings)


def _milliseconds(time_s: float) -> int:
    """Rounded up, so that ELAN shows the label's frame and not the one before."""
    return math.ceil(time_s * 1000 - 0.0005)


def _describe_media(header: Element, media: Path, path: Path) -> None:
    """Links the video without naming any folder above the file's own, since the file goes to other people."""
    kind = mimetypes.guess_type(media.name)[0] or "video/*"
    video, folder = media.parent.resolve() / media.name, path.parent.resolve()
    is_near = video.is_relative_to(folder) or folder.is_relative_to(video.parent)
    nearby = PurePath(os.path.relpath(video, folder)).as_posix() if is_near else media.name
    relative_url = nearby if nearby.startswith("../") else f"./{nearby}"
    SubElement(
        header, "MEDIA_DESCRIPTOR", MEDIA_URL=f"file:///{media.name}", MIME_TYPE=kind, RELATIVE_MEDIA_URL=relative_url
    )


def _add_tiers(root: Element, tiers: dict[str, list[Event]]) -> int:
    """Adds the tiers and their time slots, and returns the number of annotations."""
    order = SubElement(root, "TIME_ORDER")
    slots: list[tuple[int, Element, str]] = []
    count = 0
    for name, events in tiers.items():
        tier = SubElement(root, "TIER", TIER_ID=name, LINGUISTIC_TYPE_REF="label")
        origins = SubElement(root, "TIER", TIER_ID=f"{name} origin", LINGUISTIC_TYPE_REF="origin", PARENT_REF=name)
        for event, (start_ms, end_ms) in zip(events, _spans_ms(events), strict=True):
            count += 2
            aligned = SubElement(SubElement(tier, "ANNOTATION"), "ALIGNABLE_ANNOTATION", ANNOTATION_ID=f"a{count - 1}")
            SubElement(aligned, "ANNOTATION_VALUE").text = event.value
            slots += [(start_ms, aligned, "TIME_SLOT_REF1"), (end_ms, aligned, "TIME_SLOT_REF2")]
            ids = {"ANNOTATION_ID": f"a{count}", "ANNOTATION_REF": f"a{count - 1}"}
            dependent = SubElement(SubElement(origins, "ANNOTATION"), "REF_ANNOTATION", ids)
            SubElement(dependent, "ANNOTATION_VALUE").text = event.origin
    for number, (time_ms, annotation, attribute) in enumerate(sorted(slots, key=lambda slot: slot[0]), start=1):
        SubElement(order, "TIME_SLOT", TIME_SLOT_ID=f"ts{number}", TIME_VALUE=str(time_ms))
        annotation.set(attribute, f"ts{number}")
    return count


def _spans_ms(events: list[Event]) -> list[tuple[int, int]]:
    """Annotations of one tier must last some time, and must not overlap."""
    starts_ms: list[int] = []
    for event in events:
        starts_ms.append(max(_milliseconds(event.start_s), starts_ms[-1] + 1 if starts_ms else 0))
    spans_ms = []
    for event, start_ms, next_ms in zip(events, starts_ms, [*starts_ms[1:], 2**32], strict=True):
        end_ms = start_ms + POINT_MS if event.end_s is None else _milliseconds(event.end_s)
        spans_ms.append((start_ms, min(max(end_ms, start_ms + 1), next_ms)))
    return spans_ms


def _parse(path: Path) -> Element:
    text = read_text(path)
    try:
        with suppress(ParseError, ValueError, LookupError):  # an editor may have changed the declared encoding
            return fromstring(path.read_bytes())
        return fromstring(text.strip())
    except ParseError as error:
        raise InputError(path, f"not valid XML ({error})", _SAVE_AGAIN) from error
    except DefusedXmlException as error:
        raise InputError(path, "it declares XML entities, which ELAN never does", _SAVE_AGAIN) from error


def _dependent_values(root: Element) -> dict[str | None, list[str]]:
    """The values of the dependent annotations, by the id of their parent."""
    values = defaultdict(list)
    for dependent in root.iter("REF_ANNOTATION"):
        values[dependent.get("ANNOTATION_REF")].append(dependent.findtext("ANNOTATION_VALUE", ""))
    return values


def _rejoined(early: list[Event], events: list[Event]) -> list[Event]:
    """Rejoins the intervals that were cut in two at the start of the video."""
    cut = {(event.name, event.value): event for event in early if event.end_s == 0.0}
    joined = []
    for event in events:
        first_part = cut.pop((event.name, event.value), None) if event.start_s == 0.0 else None
        joined.append(event if first_part is None else dataclasses.replace(event, start_s=first_part.start_s))
    return [*(event for event in early if event.end_s != 0.0), *cut.values(), *joined]
