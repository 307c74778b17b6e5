local
  val step = ref (fn n : int => n + 1)
  val k = !step 1
  val () = step := (fn n => n * k)
in
  val four = !step 2
end
