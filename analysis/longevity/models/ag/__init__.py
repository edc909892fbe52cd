"""The model of the Dutch (AG) and Belgian (IA|BE) actuaries: its terms and their fit."""
