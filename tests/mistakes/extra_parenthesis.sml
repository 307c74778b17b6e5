val six =
  let val three = 3
  in Int.max (three, 6))
  end
