"""XML that a tool wrote, without entities. Runs that were appended to one file are several documents."""

import re
from collections.abc import Iterator
from typing import Any

from graphtomo.errors import InputError


def elements(text: str, tag: str) -> Iterator[Any]:
    from defusedxml import DefusedXmlException, ElementTree

    lines = 0
    for document in re.split(r"(?=<\?xml )", text):
        try:
            yield from ElementTree.fromstring(document.encode()).iter(tag) if document.strip() else ()
        except ElementTree.ParseError as error:
            raise InputError(
                f"line {lines + error.position[0]}: not valid XML: {str(error).partition(':')[0]}"
            ) from None
        except (DefusedXmlException, LookupError, ValueError):
            raise InputError("XML with entities, or in an unknown encoding, is not read") from None
        lines += document.count("\n")
