structure Maths = struct
  fun square x =
    let val y = x * x
    in y
end
