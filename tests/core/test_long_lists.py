"""These lists read only the columns that they show. One left out would cost a query for each row."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.loans.builders import make_loan, pay, reverse
from tests.support import TODAY


@pytest.mark.parametrize("address", ["/creditos/", "/comprobantes/", "/auditoria/"])
def test_queries_do_not_grow_with_the_rows(address, supervisor, compliance, client_of):
    client = client_of(compliance)

    def after_another_loan():
        reverse(supervisor, pay(supervisor, make_loan(supervisor), TODAY, "10"))
        with CaptureQueriesContext(connection) as queries:
            assert client.get(address).status_code == client.get(f"{address}?export=csv").status_code == 200
        return len(queries)

    after_another_loan()  # It fills the caches.
    assert after_another_loan() == after_another_loan()
