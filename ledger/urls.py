from django.urls import path

from ledger.views import receipts, tills, vaults

app_name = "ledger"
urlpatterns = [
    path("comprobantes/", receipts.receipt_list, name="receipts"),
    path("comprobantes/<slug:number>/", receipts.receipt_page, name="receipt"),
    path("comprobantes/<slug:number>/pdf/", receipts.receipt_pdf, name="receipt_pdf"),
    path("comprobantes/<slug:number>/extornar/", receipts.reverse_page, name="reverse"),
    path("caja/", tills.my_till, name="till"),
    path("caja/boveda/", tills.vault, name="vault"),
    path("cajas/", tills.till_list, name="tills"),
    path("cajas/<int:pk>/", tills.till_detail, name="till_detail"),
    path("cajas/<int:pk>/arqueo/", tills.close, name="close_till"),
    path("cajas/<int:pk>/hoja-de-cierre/", tills.closing_sheet, name="closing_sheet"),
    path("caja/varios/", tills.sundry, name="sundry"),
    path("cajas/bovedas/<int:pk>/", vaults.vault_page, name="vault_of"),
    path("cajas/bovedas/<int:pk>/arqueo/", vaults.count, name="count_vault"),
    path("cajas/bovedas/banco/", vaults.bank, name="bank"),
    path("cajas/operaciones-grandes/", vaults.large_cash, name="large_cash"),
]
