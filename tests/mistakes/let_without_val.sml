val six = let x = 3 in x + x end
