fun isZero n = n == 0
