"""The formula disclosure, "Fórmulas y ejemplos": every figure in it comes from the tariff and the engine's steps."""
