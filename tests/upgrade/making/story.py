"""Three months of a made-up lender. Whatever moves money is sent through its form, and the form is kept."""

import io
from datetime import date, datetime, time
from itertools import count
from zoneinfo import ZoneInfo

from django.apps import apps
from django.core.files.base import ContentFile
from django.core.management import call_command
from django.test import Client, override_settings

from config.celery import app
from tests.upgrade.installation import PASSWORD, USERNAME

CASH, TRANSFER = {"channel": "cash"}, {"channel": "transfer", "reference": "OP-1"}
MEMBERS = "Número de documento;Nombres;Apellido paterno\n99900001;Irma;Importada\n"
LOANS = (
    "Código;Número de documento;Producto;Monto;TEA;Cuotas;Fecha de desembolso;Saldo de capital\n"
    "A-1;99900001;emprendedor;3000.00;55%;6;15/08/2026;2080.00\n"
)
PAYMENTS = "Código;Fecha;Monto;Referencia\nA-1;15/09/2026;575.00;R-1\nA-1;15/10/2026;575.00;R-2\n"
LIVE_LOANS = (
    "Código;Número de documento;Producto;Saldo de capital;TEM;Cuota;Cuotas pendientes;Próximo vencimiento;Mora\n"
    "V-1;99900001;emprendedor;6140.99;2.5%;565.27;13;10/11/2026;4.50\n"
)
MONTH_END_ACCOUNTS = (
    "Cuenta;Número de documento;Producto;Saldo;Fecha del saldo\nC-1;99900001;orden-de-pago;15.30;31/10/2026\n"
)


def rows_of(model):
    return apps.get_model(model).objects.order_by("pk")


def newest_job():
    return rows_of("outbox.Job").last()


class Counter:
    """One member of staff, with every role, at a site whose jobs wait until they are asked for."""

    def __init__(self, clock):
        self.clock, self.client = clock, Client(SERVER_NAME="localhost")
        self.sent, self.products, self.versions = [], {}, {}
        self._keys, self._documents = count(1), count(99000001)

    def day(self, month, day):
        self.today = date(2026, month, day)
        self.client.logout()
        self.clock.move_to(datetime.combine(self.today, time(10), ZoneInfo("America/Lima")).timestamp())
        self.post("/ingresar/", username=USERNAME, password=PASSWORD)

    def post(self, address, **fields):
        response = self.client.post(address, fields)
        assert response.status_code == 302, (address, response.text)
        return response.url

    def new_key(self):
        return f"form-{next(self._keys):04}"

    def form(self, address, **fields):
        fields = {"key": self.new_key(), **{name: str(value) for name, value in fields.items()}}
        return {"address": address, "fields": fields}

    def send(self, address, **fields):
        """Post it with a one-time key, and keep it to be sent again."""
        form = self.form(address, **fields)
        self.sent.append(form | {"answer": self.post(address, **form["fields"])})
        return self.sent[-1]["answer"]

    def run_newest_job(self):
        job = newest_job()
        (attempt,) = {task for name, task in app.tasks.items() if name.endswith(".attempt_job")}
        attempt(job.pk)
        assert not rows_of("outbox.Job").filter(pk=job.pk), job

    @override_settings(REDIS_URL="")
    def close_days(self):
        call_command("close_day", stdout=io.StringIO())

    def upload(self, kind, text):
        return self.post("/importaciones/subir/", kind=kind, file=ContentFile(text.encode(), f"{kind}.csv"))

    def confirm(self, batch):
        self.run_newest_job()
        self.post(f"{batch}decidir/")

    def import_file(self, kind, text):
        self.confirm(self.upload(kind, text))
        self.run_newest_job()

    def approve_tariff(self, code):
        version = rows_of("products.TariffVersion").filter(product__code=code).last()
        self.post(f"/productos/versiones/{version.pk}/enviar/")
        self.post(f"/productos/versiones/{version.pk}/aprobar/")
        version.refresh_from_db()
        assert version.approved_at, version
        self.products[code], self.versions[code] = version.product_id, version.pk

    def new_member(self):
        names = {"given_names": "Socia", "first_surname": "Ejemplo", "second_surname": "Ficticia"}
        self.post("/socios/nuevo/", kind="person", document_type="DNI", document_number=next(self._documents), **names)
        return rows_of("members.Member").last().pk

    def application(self, member=None, **terms):
        usual = {"product": self.products["emprendedor"], "amount": "3000", "currency": "PEN", "installments": 6}
        return {"member": member or self.new_member(), "disbursed_on": self.today} | usual | terms

    def apply(self, member=None, **terms):
        return self.post("/creditos/nuevo/", key=self.new_key(), **self.application(member, **terms))

    def group_application(self, name, members):
        """Forms the group, and gives the address and fields of its first cycle."""
        roster = self.post("/grupos/nuevo/", name=name, branch=1, officer=1, meeting_day=0, meeting_place="El local")
        fields = {"product": self.products["grupal"], "currency": "PEN", "installments": 4, "amount": "1000"}
        for member in members:
            self.post(f"{roster}agregar/", member=member)
            fields |= {f"member-{member}": "on", f"insured-{member}": "on"}
        return roster.replace("integrantes/", "ciclos/nuevo/"), fields | {"disbursed_on": self.today}

    def disburse(self, contract, **how):
        self.post(f"{contract}aprobar/")
        self.send(f"{contract}desembolsar/", disbursed_on=self.today, **how or TRANSFER)
        return contract

    def pay(self, loan, amount=None, how=TRANSFER, **choices):
        amount = amount or rows_of("loans.Loan").get(number=loan.split("/")[2]).next_due_amount
        return self.send(f"{loan}pagar/", **{"amount": amount, "on": self.today} | how | choices)

    def pay_off(self, loan):
        self.send(f"{loan}pagar/", intent="payoff", on=self.today, **TRANSFER)

    def open_account(self, member, code, currency="PEN", **terms):
        choice = f"member={member}&product={self.products[code]}&currency={currency}"
        self.send(f"/ahorros/abrir/?{choice}", on=self.today, **TRANSFER, **terms)
        return f"/ahorros/{rows_of('savings.SavingsAccount').last().pk}/"


class Story(Counter):
    def september(self):
        institution = {"name": "Cooperativa de Prueba", "username": USERNAME, "full_name": "Gerente de Prueba"}
        call_command("setup", catalogue=True, stdout=io.StringIO(), **institution)
        rows_of("core.Institution").update(has_public_pages=True, needs_second_approver=False)
        rows_of("core.Staff").update(is_teller=True, is_supervisor=True, is_compliance=True)
        self.day(9, 2)
        self.post("/institucion/controles/", guards_identity="on", large_cash_pen="18000", withdrawal_limit_pen="10000")

        for code in ("emprendedor", "cooperativo", "grupal", "ahorro-programado", "retiro-programado", "orden-de-pago"):
            self.approve_tariff(code)
        self.run_newest_job()
        self.pdfs = [f"/transparencia/formulas/{self.versions['orden-de-pago']}.pdf"]

        saver = self.new_member()
        self.everyday = self.open_account(saver, "orden-de-pago", amount="9000")
        self.from_account = {"channel": "account", "account": self.everyday.split("/")[2]}
        plan = {"plan_amount": "200", "plan_day": 2, "plan_months": 6, "goal": "Matrícula", "goal_amount": "1300"}
        self.plan = self.open_account(saver, "ahorro-programado", amount="200", **plan)
        linked = self.from_account["account"]
        self.open_account(saver, "retiro-programado", amount="5000", plan_amount="350", linked=linked)
        self.dollars = self.open_account(saver, "orden-de-pago", "USD", amount="800", itf_exempt="on")

        self.on_time = self.disburse(self.apply(saver), **self.from_account)
        self.late = self.apply(currency="USD", insurance_consent="no")
        self.disburse(self.late, first_due_on="2026-10-05", **TRANSFER)
        self.prepaid = self.disburse(self.apply(amount="8000", installments=12))
        self.overpaid, self.lost = self.disburse(self.apply()), self.disburse(self.apply())

    def october(self):
        self.day(10, 2)
        self.close_days()
        self.post("/caja/", PEN="5000", USD="500")
        self.pay(self.on_time, how=CASH, tendered="1000")
        self.pay(self.prepaid, "3000", intent="prepayment", reduce="installment")
        self.pay(self.overpaid, "3500", confirmed="payoff:3500.00")
        self.run_newest_job()
        self.pdfs.append(f"{self.overpaid}movimientos/2/documentos/clearance/")
        self.send(f"{self.overpaid}devolver/", **TRANSFER)
        self.send(f"{self.plan}depositar/", amount="200", on=self.today, **self.from_account)
        self.send(f"{self.everyday}orden-de-pago/", issuer="Fondo Ficticio", reference="P-10", amount="950.50")
        self.post("/cajas/1/arqueo/", PEN="5500", USD="500", reason="Faltante al contar")

    def november(self):
        self.day(11, 2)
        self.change_the_tariff()
        self.pay(self.on_time, how=self.from_account)
        mistaken = self.pay(self.late, "300")
        self.borrowers = [self.new_member() for _seat in range(3)]
        address, fields = self.group_application("Las Emprendedoras", self.borrowers)
        self.cycle = self.disburse(self.post(address, key=self.new_key(), **fields))

        self.day(11, 16)
        first, _second, last = self.borrowers
        cover = {f"covered_by-{last}": first, f"covered-{last}": "50"}
        self.held = self.send(f"{self.cycle}reunion/", **self.meeting("280", "100", "280"), **cover)
        self.pay(self.late, "450", on="2026-10-20", reason="Registro tardío")
        self.send(f"{mistaken}extornar/", reason="Error de digitación")
        self.send(f"{self.late}condonar/", on=self.today, amount="1.50", reason="Buen cliente")
        self.send(f"{self.lost}castigar/", reason="No se le ubica")
        self.send(f"{self.dollars}cerrar/", on=self.today, **TRANSFER)
        for kind, text in (("members", MEMBERS), ("loans", LOANS), ("payments", PAYMENTS)):
            self.import_file(kind, text)
        self.new_terms()
        self.deposits_and_shares()
        self.new_edition()
        self.api()
        self.close_days()

    def deposits_and_shares(self):
        rows_of("core.Institution").update(is_cooperative=True)
        rules = {"admission_fee": "15", "first_contribution": "50", "monthly_contribution": "20", "yearly_limit": "10"}
        self.post("/aportes/reglas/", months_allowed=2, **rules)
        for code in ("plazo-fijo", "ahorro-libre"):
            self.approve_tariff(code)
        member = self.new_member()
        self.send(f"/aportes/admitir/{member}/", **TRANSFER)
        self.open_account(member, "ahorro-libre", amount="100")
        account = rows_of("savings.SavingsAccount").last()
        self.send("/aportes/1/cobrar/", **{"SO-000001": "20", account.number: "30"}, **TRANSFER)
        choice = f"chosen=1&member={member}&product={self.products['plazo-fijo']}&currency=PEN"
        terms = {"amount": "5000", "days": 90, "payout": 30, "at_maturity": "renew", "pays_into": account.pk}
        self.send(f"/plazo-fijo/abrir/?{choice}", **terms, **TRANSFER)

    def new_edition(self):
        version = rows_of("products.Disclosure").exclude(document=None).first().version_id
        self.post(f"/formulas/{version}/nueva-edicion/", reason="Nuevo membrete", after=1)

    def api(self):
        printed = io.StringIO()
        call_command("api_token", "Banco", role="supervisor", stdout=printed)
        headers = {"Authorization": f"Bearer {printed.getvalue().split()[-1]}", "Idempotency-Key": "1"}
        address = f"/api/v1/accounts/{rows_of('savings.SavingsAccount').last().number}/deposits"
        program = Client(SERVER_NAME="localhost", headers=headers)
        posted = program.post(address, {"amount": "10.00", "reference": "OP-1"}, "application/json")
        assert posted.status_code == 201, posted.content
        assert program.get("/api/v1/journal").status_code == 200

    def new_terms(self):
        self.import_file("savings", MONTH_END_ACCOUNTS)
        self.import_file("live_loans", LIVE_LOANS)
        moved_in = rows_of("loans.Loan").last().get_absolute_url()
        debt = {"balance": "6100", "level": "560", "installments": 13, "first_due_on": "2026-11-10"}
        self.send(f"{moved_in}rectificar/", reason="Saldo errado", **debt)
        self.send(f"{moved_in}reprogramar/", on=self.today, installments=18, in_difficulty="yes", reason="Enfermedad")
        self.disburse(self.apply(product=self.products["cooperativo"], tem="2", interest_only=1, double_in="7,12"))
        earlier = self.disburse(self.apply())
        loan = rows_of("loans.Loan").get(number=earlier.split("/")[2])
        self.disburse(self.apply(loan.member_id, amount="5000", pays_off=loan.pk, in_difficulty="no"))

    def change_the_tariff(self):
        """September's loans keep their rules for paying late."""
        self.post(f"/productos/{self.products['emprendedor']}/nueva-version/")
        draft = rows_of("products.TariffVersion").last()
        draft.conditions_data["overdue_interest"] = False
        draft.conditions_data["moratory"]["rate"] = "8.00"
        draft.save()
        self.approve_tariff("emprendedor")

    def meeting(self, *amounts):
        fields = {"on": self.today, **TRANSFER}
        for member, amount in zip(self.borrowers, amounts, strict=True):
            fields |= {f"amount-{member}": amount, f"suggested-{member}": "typed"}
        return fields

    def last_day(self):
        self.day(12, 1)
        self.post("/caja/", PEN="5000")
        self.send("/caja/boveda/", direction="in", currency="PEN", amount="1000")
        self.send(f"{self.lost}recuperar/", amount="300", **CASH)
        self.deposit = self.send(f"{self.everyday}depositar/", amount="1200.50", on=self.today, **CASH)
        self.send(f"{self.everyday}retirar/", amount="400", on=self.today, **CASH)
        mistaken = self.send(f"{self.everyday}depositar/", amount="1500", **TRANSFER)
        self.send(f"{mistaken}extornar/", reason="Cuenta equivocada")
        self.pay(self.disburse(self.apply(), **CASH), "700", intent="advance")
        self.approved = self.apply()
        self.post(f"{self.approved}aprobar/")
        # Only applications that are still waiting are kept: a disbursement may change the terms that they asked for.
        self.send("/creditos/nuevo/", **self.application())
        address, fields = self.group_application("Las Vecinas", [self.new_member(), self.new_member()])
        self.send(address, **fields)

    def next_forms(self):
        """Not sent yet: they are for after the upgrade."""
        today = {"on": self.today, **TRANSFER}
        return [
            self.form(f"{self.on_time}pagar/", amount="500", on=self.today, **self.from_account),
            self.form(f"{self.late}pagar/", amount="700", **today),
            self.form(f"{self.prepaid}pagar/", intent="payoff", **today),
            self.form(f"{self.lost}recuperar/", amount="100", **CASH),
            self.form(f"{self.approved}desembolsar/", disbursed_on=self.today, **CASH),
            self.form(f"{self.held}extornar/", reason="Planilla equivocada"),
            self.form(f"{self.cycle}reunion/", **self.meeting("500", "400", "300")),
            self.form(f"{self.plan}depositar/", amount="200", **today),
            self.form(f"{self.everyday}retirar/", amount="2500", **today),
            self.form("/plazo-fijo/1/retirar/", confirmed="early:5000.00", **TRANSFER),
            self.form(f"{self.deposit}extornar/", reason="Cuenta equivocada"),
        ]
