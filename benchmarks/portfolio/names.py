"""What the portfolio and its measurements agree on. Every member is invented, from common names."""

PASSWORD = "only-for-benchmarks"
BRANCHES = 8
TELLERS = 16
FIRST_DNI = 90_000_000
# The first three loans: two alike but for their age, and one with 36 instalments.
OLD_LOAN, NEW_LOAN, LONG_LOAN = "CR-000001", "CR-000002", "CR-000003"
OLD_LOAN_DAYS = 700
# The first group: its members, and its instalments.
LARGE_GROUP, LARGE_GROUP_ROWS = 40, 26

GIVEN_NAMES = """
María José Rosa Luis Juan Carmen Carlos Ana Jorge Luz Víctor Julia Miguel Juana César Elena Pedro Gladys Manuel Flor
Jesús Martha Julio Norma Óscar Sonia Raúl Teresa Walter Yolanda Edgar Nelly Wilmer Doris Percy Milagros Hugo Rocío
""".split()
SURNAMES = """
Quispe Flores Sánchez Rodríguez García Rojas Huamán Mamani Chávez Vásquez Ramos Torres Díaz Mendoza Ramírez López
Pérez Gonzales Castillo Espinoza Fernández Gutiérrez Vargas Cruz Ruiz Romero Gómez Silva Condori Castro Martínez Reyes
Rivera Salazar Medina Aguilar Paredes Morales León Herrera Córdova Palomino Cárdenas Apaza Ccori Yupanqui Ticona Ñahui
""".split()
