"""XML with no entity expansion and limited nesting. Tags lose their namespaces."""

import io
import re
from collections.abc import Iterator
from typing import BinaryIO
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from cabunit.errors import InputError
from cabunit.files.text import WINDOWS_WESTERN, decode

MAX_DEPTH = 64


def iter_xml(stream: BinaryIO | io.StringIO, name: str) -> Iterator[tuple[Element, Element | None]]:
    """Each element as it ends, with its parent. Remove it from that to keep memory flat."""
    open_elements: list[Element] = []
    try:
        for event, element in iterparse(stream, events=("start", "end")):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                open_elements.append(element)
                if len(open_elements) > MAX_DEPTH:
                    raise InputError(f"{name}: nested deeper than the limit of {MAX_DEPTH} levels")
            else:
                open_elements.pop()
                yield element, open_elements[-1] if open_elements else None
    except DefusedXmlException:
        raise InputError(f"{name}: declares XML entities, which are never expanded") from None
    except ParseError as error:
        cause = str(error).partition(": line")[0]
        raise InputError(f"{name}, line {error.position[0]}: broken XML: {cause}") from None
    except (ValueError, LookupError):
        raise InputError(f"{name}: its encoding cannot be read; save it as UTF-8") from None


def parse_xml(data: bytes, name: str) -> Element:
    """The root. The bytes outrank the declared encoding, which editors leave unchanged."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']((?!utf)[\w-]+)", data, re.IGNORECASE)
    try:
        text = decode(data, name, declared[1].decode() if declared else WINDOWS_WESTERN)
    except LookupError:
        raise InputError(f"{name}: its encoding cannot be read; save it as UTF-8") from None
    elements = iter_xml(io.StringIO(text.lstrip()), name)
    return [element for element, parent in elements if parent is None].pop()
