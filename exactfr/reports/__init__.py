"""Self-contained HTML: a page of many rows, and the same pieces for a notebook."""

from exactfr.reports.page import fragment, page, write_page
from exactfr.reports.reading import row_of_json, row_of_result
from exactfr.reports.row import Claim, Face, Row, Side

__all__ = ["Claim", "Face", "Row", "Side", "fragment", "page", "row_of_json", "row_of_result", "write_page"]
