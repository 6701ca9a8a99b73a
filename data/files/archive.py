"""An .xlsx archive, pared down to the parts that hold data before openpyxl sees it.

openpyxl refuses a whole workbook over one style or print setting that it does not know, and
warns about others. Silencing it would change the warning filters of every thread.
"""

import codecs
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

from yieldvendor.common.errors import InputError
from yieldvendor.data.files.disk import MOST_BYTES, read_bytes

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument)/")
ORDINARY = rb"http://schemas.openxmlformats.org/\1/2006/"
ROOT = re.compile(rb"<((?:\w+:)?(\w+))[^>]*>")
ESCAPES = re.compile(rb"_x[0-9A-Fa-f]{4}_(?:_x[0-9A-Fa-f]{4}_)*")  # ECMA-376, ST_Xstring
NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
LOCAL_MONEY = ("5", "6", "7", "8", "42", "44")  # built-in formats, whose currency is the viewer's


@dataclass(frozen=True)
class Archive:
    data: bytes
    sheets: dict[str, bytes]  # the whole XML of each, by its title
    stale: bool  # some libraries save 0 for every formula, and ask for a recalculation


def read_archive(path: Path) -> Archive:
    pared, sheets, book = io.BytesIO(), {}, ("", b"")
    with zipfile.ZipFile(io.BytesIO(read_bytes(path))) as old, zipfile.ZipFile(pared, "w") as new:
        if sum(part.file_size for part in old.infolist()) > MOST_BYTES:
            raise InputError(f"{path}: unpacks to over the limit of {MOST_BYTES:,} bytes")
        for name in dict.fromkeys(old.namelist()):
            xml = STRICT.sub(ORDINARY, _as_utf8(old.read(name)))
            root = ROOT.search(xml, 0, 10_000)
            match root[2] if root else None:
                case b"worksheet":
                    sheets[name] = xml
                    new.writestr(name, _unescaped(_cells_only(xml)))
                case b"sst":
                    new.writestr(name, _unescaped(xml))
                case b"styleSheet":
                    new.writestr(name, _number_formats_only(xml))
                case b"workbook":
                    book = name, xml
                    new.writestr(name, _sheet_list_only(xml))
                case b"Types" | b"Relationships":
                    new.writestr(name, xml)
        by_title = {title: sheets.get(part, b"") for title, part in _sheet_parts(new, *book)}
    stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', book[1]))
    return Archive(pared.getvalue(), by_title, stale)


def _sheet_parts(archive: zipfile.ZipFile, name: str, book: bytes) -> Iterator[tuple[str, str]]:
    """Each sheet's title, and its path in the archive."""
    from openpyxl.packaging.relationship import get_dependents, get_rels_path
    from openpyxl.xml.constants import REL_NS

    paths = {link.Id: link.Target for link in get_dependents(archive, get_rels_path(name))}
    for sheet in ElementTree.fromstring(book).findall("{*}sheets/{*}sheet"):
        yield sheet.attrib["name"], paths.get(sheet.get(f"{{{REL_NS}}}id"), "")


def elements(xml: bytes, tag: str, having: str = "") -> list[dict[str, str]]:
    """The attributes of each element with this tag, if its text matches `having`."""
    found = re.findall(rf"<(?:\w+:)?{tag}(?=\s)(?=[^>]*{having})([^>]*)>".encode(), xml)
    return [dict(re.findall(r"""(\w+)=["']([^"']*)""", text.decode())) for text in found]


def escaped(text: str) -> str:
    """The text as a workbook stores it. A bare carriage return would not survive XML."""
    return re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text).replace("\r", "_x000D_")


def _as_utf8(part: bytes) -> bytes:
    if not part.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return part
    return re.sub(r"^<\?xml.*?>", "", part.decode("utf-16", "replace")).encode()


def _unescaped(xml: bytes) -> bytes:
    def references(found: re.Match[bytes]) -> bytes:
        units = bytes.fromhex(re.sub("[_x]", "", found[0].decode()))
        text = NOT_XML.sub("\ufffd", units.decode("utf-16-be", "replace"))
        return b"".join(b"&#%d;" % ord(character) for character in text)

    return ESCAPES.sub(references, xml)


def _cells_only(xml: bytes) -> bytes:
    root, cells = ROOT.search(xml), re.search(rb"(?s)<((?:\w+:)?sheetData)\b.*</\1\s*>", xml)
    assert root
    return xml[: root.end()] + (cells[0] if cells else b"") + b"</%s>" % root[1]


def _number_formats_only(xml: bytes) -> str:
    """These tell dates, percentages and money from other numbers."""
    styles = ElementTree.fromstring(xml)
    codes = dict.fromkeys(LOCAL_MONEY, "General")
    for stated in styles.findall("{*}numFmts/{*}numFmt"):
        codes[stated.attrib["numFmtId"]] = stated.get("formatCode", "General")
    numbers = [int(style.get("numFmtId", 0)) for style in styles.findall("{*}cellXfs/{*}xf")]
    formats = (f'<numFmt numFmtId="{int(n)}" formatCode={quoteattr(codes[n])}/>' for n in codes)
    cell_styles = (f'<xf numFmtId="{number}"/>' for number in numbers or [0])
    return (
        f'<styleSheet xmlns="{MAIN}"><numFmts>{"".join(formats)}</numFmts>'
        "<fonts><font/></fonts><fills><fill><patternFill/></fill></fills>"
        "<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs>"
        f"<cellXfs>{''.join(cell_styles)}</cellXfs>"
        '<cellStyles><cellStyle name="Normal" xfId="0"/></cellStyles></styleSheet>'
    )


def _sheet_list_only(xml: bytes) -> bytes:
    """With the workbook's epoch for dates."""
    book = ElementTree.Element(f"{{{MAIN}}}workbook")
    stated = ElementTree.fromstring(xml)
    for properties in stated.findall("{*}workbookPr[@date1904]")[:1]:
        ElementTree.SubElement(book, properties.tag, date1904=properties.attrib["date1904"])
    book.extend(stated.findall("{*}sheets"))
    return bytes(ElementTree.tostring(book))
