structure First = struct
  val one = 1

structure Second = struct
  val two = 2
end
