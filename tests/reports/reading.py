"""A report as the person who downloads it reads it."""

import csv
import io

from django.urls import reverse


def downloaded(client, report, file_format, **asked):
    response = client.get(reverse(f"reports:{report}"), {**asked, "export": file_format})
    return b"".join(response.streaming_content)


def rows_of(client, report, *headings, **asked):
    """The chosen columns of the CSV export."""
    rows = csv.DictReader(io.StringIO(downloaded(client, report, "csv", **asked).decode("utf-8-sig")))
    return [tuple(row[heading] for heading in headings) for row in rows]
