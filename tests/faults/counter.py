"""Many people posting at once, who send a form again when they get no answer."""

import re
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from http.client import HTTPException
from itertools import cycle, islice
from threading import Event
from urllib.error import HTTPError
from zoneinfo import ZoneInfo

from django.urls import reverse

from core.typed.fields import new_key
from tests.faults.client import Client
from tests.faults.portfolio import USERNAME
from tests.faults.servers import wait_for
from tests.support import PASSWORD

PEOPLE = 8
REFUSED = "refused"


def lima_today():
    return datetime.now(ZoneInfo("America/Lima")).date()


class Counter:
    def __init__(self, site):
        self.site, self.client = site, Client(site.port).sign_in(USERNAME, PASSWORD)
        self.pay = reverse("loans:pay", args=[site.value("SELECT min(number) FROM loans_loan")])
        self.account_id = site.value("SELECT min(id) FROM savings_savingsaccount")
        self.withdraw = reverse("savings:withdraw", args=[self.account_id])
        self._token = self.client.fill(self.pay)["csrfmiddlewaretoken"]
        self._earlier_receipts = set(site.column("SELECT number FROM ledger_receipt"))
        self.answers = {}
        self.unanswered = 0
        self._abandoned = Event()
        self._people = ThreadPoolExecutor(PEOPLE)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._abandoned.set()
        self._people.shutdown(cancel_futures=True)

    def form(self, path, amount):
        fields = {"amount": amount, "on": lima_today(), "channel": "transfer", "reference": "OP-1"}
        return path, {"csrfmiddlewaretoken": self._token, "key": new_key(), **fields}

    def mixed_forms(self, count):
        return [self.form(path, "7.00") for path in islice(cycle([self.pay, self.withdraw]), count)]

    def _send(self, path, form):
        """The number of the receipt, or REFUSED."""
        landed, _page = self.client.open(path, form)
        return REFUSED if landed == path else re.search(r"\d{3}-\d{8}", landed)[0]

    def ask_for_the_close(self, **options):
        self.client.open(reverse("closing:run"), {"csrfmiddlewaretoken": self._token}, **options)

    def _insist(self, path, form):
        def attempt():
            try:
                return self._abandoned.is_set() or self._send(path, form)
            except (OSError, HTTPException) as error:
                if isinstance(error, HTTPError) and error.code < 500:
                    raise
                self.unanswered += 1
                return self._abandoned.wait(0.3)

        answer = wait_for(attempt, "an answer")
        assert self.answers.setdefault(form["key"], answer) == answer

    def start(self, forms):
        """Gives a function that waits until every form is answered."""
        sending = [self._people.submit(self._insist, *form) for form in forms]
        return lambda: [each.result() for each in sending]

    def assert_posted_once_each(self):
        """Every receipt that someone was given is in the books, and no other is."""
        given = [answer for answer in self.answers.values() if answer != REFUSED]
        posted = set(self.site.column("SELECT number FROM ledger_receipt")) - self._earlier_receipts
        assert sorted(given) == sorted(posted)
        return len(posted)
