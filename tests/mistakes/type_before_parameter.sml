fun double (int x) = 2 * x
