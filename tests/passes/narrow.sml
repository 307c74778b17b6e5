local
  datatype shape = Square of int | Circle of int | Line of int
  val last = ref (Square 1)
  val () = last := Circle 2
in
  val area = case !last of Line _ => 0 | Square a => a * a | Circle r => 3 * r * r
end
