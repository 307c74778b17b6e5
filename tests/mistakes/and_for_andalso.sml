fun between x = if 0 < x and x < 9 then 1 else 0
