"""Term deposits, each in its current term. The earlier system made the payouts before the date of the balance."""

from collections import defaultdict
from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _, gettext_lazy

from core.models import Branch
from core.money import format_rate
from deposits.models import Movement, TermDeposit
from deposits.selectors import takes_deposits
from deposits.services.opening import DepositApplication, import_deposits, stage_opening
from formulas.deposits import DepositTerms
from imports.kinds.base import ImportKind, ImportRun
from imports.kinds.catalogues import Catalogue, branch_or_members
from imports.kinds.codes import ids_by_code
from imports.kinds.deposit_columns import COLUMNS, MOST_MONTHS, tidy
from imports.kinds.holders import find_holders
from imports.reading.sheet import Filed, SheetRow
from imports.reading.words import code_key
from members.models import Member
from products.deposit_conditions import AT_MATURITY, DepositConditions
from products.models import Product
from products.pricing.deposits import DepositRequest
from savings.models import SavingsAccount, Scheme

AtMaturity = TermDeposit.AtMaturity
_COMPARED = ("amount", "currency", "opened_on", "days", "tea")
_MOST_TIMES, _SURELY_POSSIBLE = 3, 15


class _Loader:
    def __init__(self, run: ImportRun) -> None:
        self.run, self.sheet = run, run.sheet
        self.products = Catalogue(Product.objects.filter(kind=Product.Kind.DEPOSIT).prefetch_related("versions"))
        self.branches = Catalogue(Branch.objects.filter(is_active=True))
        self.ids = ids_by_code(TermDeposit.objects.exclude(old_code=""), "old_code")

    def _account_id(self, row: SheetRow, accounts: Sequence[SavingsAccount]) -> int | None:
        own = [each for each in accounts if each.currency == row["currency"]]
        if row["pays_into"]:
            own = [each for each in own if code_key(row["pays_into"]) in map(code_key, (each.old_code, each.number))]
            if len(own) != 1:
                raise ValidationError({"pays_into": _("Choose an open account of this member, in the same currency.")})
        elif len(own) == 1:
            self.sheet.remark(_("Rows that name no account pay into the holder's only one."), row.number)
        if len(own) == 1 and own[0].opened_on > (row["date"] or self.run.today):
            raise ValidationError({"pays_into": _("That account was opened after the date of the balance.")})
        return own[0].pk if len(own) == 1 else None

    def _application(
        self, row: SheetRow, member: Member, product: Product, account_id: int | None
    ) -> DepositApplication:
        asked = {name: row[name] for name in ("amount", "currency", "days", "opened_on", "tea")}
        return DepositApplication(
            member=member,
            product=product,
            request=DepositRequest(**asked, payout=row["payout"] or AT_MATURITY),
            at_maturity=row["at_maturity"] or AtMaturity.PAY_OUT,
            account_id=account_id,
            moved_in_on=row["date"] or self.run.today,
            branch=branch_or_members(self.branches, self.sheet, row, member),
            old_code=row["code"],
        )

    def _check_plausible(self, row: SheetRow, conditions: DepositConditions) -> None:
        """Old terms need not fit today's tariff. Far outside it, a column has more likely been misread."""
        if not (rates := conditions.rates_in(row["currency"])):
            return
        days, highest = row["days"], max(rate.highest_tea for rate in rates)
        if days < rates[0].min_days and days <= MOST_MONTHS and not row["matures_on"]:
            message = _(
                "It is shorter than any term of the tariff, and may be months. Give days, or the maturity date."
            )
            raise ValidationError({"days": message})
        if days > conditions.max_days and not row.values.get("is_term_stated", True):
            message = _(
                "That makes one term of %(days)s days, longer than any of the tariff. "
                "Give the day of the last renewal or, if it is right, the term in days too."
            )
            raise ValidationError({"opened_on": message % {"days": days}})
        if row["tea"] > max(highest * _MOST_TIMES, _SURELY_POSSIBLE):
            message = _("The tariff's highest TEA is %(rate)s. Check the decimal point.")
            raise ValidationError({"tea": message % {"rate": format_rate(highest)}})
        if row["tea"] > highest or not rates[0].min_days <= days <= conditions.max_days:
            self.sheet.remark(_("Some rates or terms are outside the tariff. They are kept as given."), row.number)

    def _note_payout_of_the_day(self, row: SheetRow, terms: DepositTerms) -> None:
        """The file cannot say whether the earlier system made it, and the client must not be paid twice."""
        if any(payout.on == row["date"] for payout in terms.payouts[:-1]):
            general = _("Some payouts fall on the date of the balance. If they were paid, date those rows a day later.")
            self.sheet.doubt(row, general, _("That day's interest will be paid here."))

    def _is_known(self, row: SheetRow, member: Member, openings: dict[int, Movement]) -> bool:
        if (opening := openings.get(self.ids.get(code_key(row["code"]), [0])[0])) is None:
            return False
        held = (opening.deposit.member_id, *(getattr(opening.terms, name) for name in _COMPARED))
        if held != (member.pk, *(row[name] for name in _COMPARED)):
            cause = _("Deposit %(number)s already has this code, with another holder or other terms.")
            self.sheet.refuse(row, "code", cause % {"number": opening.deposit.number})
        return True

    def load(self, rows: Sequence[SheetRow]) -> None:
        holders, new, accounts = find_holders(self.sheet, rows), [], defaultdict(list)
        for each in SavingsAccount.objects.filter(member__in=holders.values(), scheme=Scheme.ON_DEMAND, closed_on=None):
            accounts[each.member_id].append(each)
        known = [pk for row in rows for pk in self.ids.get(code_key(row["code"] or ""), [])]
        moved_in = Movement.objects.filter(deposit__in=known, kind=Movement.Kind.MOVE_IN).select_related("deposit")
        openings = {each.deposit_id: each for each in moved_in}
        for row in rows:
            if (product := self.products.find(self.sheet, row, "product")) and row.is_sound:
                member = holders[row.number]
                row.filed = Filed(
                    branch_or_members(self.branches, self.sheet, row, member).name, product.name, row["amount"]
                )
                row.is_known = self._is_known(row, member, openings)
                with self.sheet.refusals_of(row, on="date"):
                    if not row.is_known:
                        new.append(self._application(row, member, product, self._account_id(row, accounts[member.pk])))
                        offer = stage_opening(self.run.order(), new[-1])[1]
                        self._check_plausible(row, offer.version.deposit)
                        self._note_payout_of_the_day(row, offer.terms)
        if self.run.may_write and new:
            self.run.made.records += [each.pk for each in import_deposits(order=self.run.order(), applications=new)]


def load(run: ImportRun) -> None:
    loader = _Loader(run)
    for rows in run.chunks(run.sheet.rows):
        loader.load(rows)


DEPOSITS = ImportKind(
    name="deposits",
    label=gettext_lazy("Term deposits"),
    summary=gettext_lazy("Each in its current term, at the rate that was agreed."),
    columns=COLUMNS,
    tidy=tidy,
    load=load,
    is_in_use=takes_deposits,
)
