val x = 1
