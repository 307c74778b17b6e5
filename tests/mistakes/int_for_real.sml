val half = 1.0 / 2
