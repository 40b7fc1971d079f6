"""Rewriting an SVG's tree so that style sheets, symbols and inner viewports need no support from its reader."""

import copy
from xml.etree.ElementTree import Element

import cssselect2
import svgelements as svg
import tinycss2

_NEVER_PAINTED = ("marker", "mask", "symbol")
_VIEWPORT = ("x", "y", "width", "height", "viewBox", "preserveAspectRatio")


def flatten(root: Element) -> None:
    _inline_style_sheets(root)
    symbols = {f"#{each.get('id')}": each for each in root.iter() if tag_of(each) == "symbol"}
    for element in list(root.iter()):
        if tag_of(element) == "path":
            element.attrib.setdefault("d", "")  # the library fails without it
        if element is not root and tag_of(element) == "svg":
            _as_group(element, element.attrib)
    for use in [element for element in root.iter() if tag_of(element) == "use"]:
        _expand(use, symbols)
    for parent in list(root.iter()):
        parent[:] = [_in_definitions(child) if tag_of(child) in _NEVER_PAINTED else child for child in parent]


def tag_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _inline_style_sheets(root: Element) -> None:
    matcher = cssselect2.Matcher()
    for sheet in (element for element in root.iter() if tag_of(element) == "style"):
        for rule in tinycss2.parse_stylesheet(sheet.text or "", skip_comments=True, skip_whitespace=True):
            try:
                selectors = cssselect2.compile_selector_list(rule.prelude) if rule.type == "qualified-rule" else []
            except cssselect2.SelectorError:
                continue
            for selector in selectors:
                matcher.add_selector(selector, tinycss2.serialize(rule.content).replace("!important", ""))
        sheet.text = ""
    for each in cssselect2.ElementWrapper.from_xml_root(root).iter_subtree():
        if styles := [match[3] for match in matcher.match(each)]:
            each.etree_element.set("style", ";".join([*styles, each.etree_element.get("style", "")]))


def _expand(use: Element, symbols: dict[str, Element]) -> None:
    """A use of a symbol becomes a group with a copy of its content."""
    key = next((key for key in use.attrib if key.endswith("href")), "")
    if (symbol := symbols.get(use.get(key, ""))) is None:
        return
    del use.attrib[key]
    content = copy.deepcopy(symbol)
    _as_group(content, symbol.attrib | {name: use.attrib.pop(name) for name in _VIEWPORT[:4] if name in use.attrib})
    content.attrib.pop("id", None)
    use.tag, use[:] = content.tag, [content]
    for inner in [element for element in content.iter() if tag_of(element) == "use"]:
        _expand(inner, symbols)


def _as_group(element: Element, viewport: dict[str, str]) -> None:
    x, y, width, height = (svg.Length(viewport.get(name, 0)).value(ppi=96, relative_length=0) for name in _VIEWPORT[:4])
    transform = f"translate({x}, {y})"
    if "viewBox" in viewport and width and height:
        view = svg.Viewbox(viewport["viewBox"])
        fit = viewport.get("preserveAspectRatio")
        transform = view.viewbox_transform(x, y, width, height, view.x, view.y, view.width, view.height, fit)
    element.tag = element.tag.removesuffix(tag_of(element)) + "g"
    element.attrib = {name: value for name, value in element.attrib.items() if name not in _VIEWPORT}
    element.set("transform", f"{element.get('transform', '')} {transform}")


def _in_definitions(element: Element) -> Element:
    definitions = Element(element.tag.removesuffix(tag_of(element)) + "defs")
    definitions.append(element)
    return definitions
