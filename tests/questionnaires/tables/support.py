"""Tables as different programs save them."""

from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import xlsxwriter
import xlwt
from odf import opendocument, table, text


def xlsx(hidden=(), **sheets):
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "dd.mm.yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if name in hidden:
                sheet.hide()
    return file.getvalue()


def xls(rows):
    book, file = xlwt.Workbook(), BytesIO()
    sheet = book.add_sheet("Data")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    book.save(file)
    return file.getvalue()


def ods(rows, repeat_last=1):
    """A cell may be a pair of a number and how it is shown."""
    book, sheet, file = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Data"), BytesIO()
    for row in rows:
        line = table.TableRow(numberrowsrepeated=repeat_last if row is rows[-1] else 1)
        for cell in row:
            value, shown = cell if isinstance(cell, tuple) else (cell, str(cell))
            kind = (
                {"valuetype": "string"}
                if value == shown
                else {"valuetype": "float", "value": value}
            )
            line.addElement(table.TableCell(**kind))
            line.lastChild.addElement(text.P(text=shown))
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    book.write(file)
    return file.getvalue()


def zipped(files):
    file = BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()
