"""How a movement is worked out in memory, and then saved with its receipt and its journal entry."""
