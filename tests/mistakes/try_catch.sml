val n = try 1 div 0 catch e => 0
