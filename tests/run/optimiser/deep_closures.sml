(* Closures with many captures, some of which point to their parent's environment. *)
val zero = length (CommandLine.arguments ())
fun hide x = hd (List.tabulate (zero + 1, fn _ => x))
fun show n = print (Int.toString n ^ "\n")
val next = hide (fn k : string -> int => k "ab")

fun outer (base : real, extra) =
  let
    val [s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11, s12, s13, s14,
         s15, s16, s17, s18, s19, s20, s21, s22, s23, s24, s25, s26, s27, s28, s29] = List.tabulate (30, fn i => Int.toString (i * i))
    fun helper n = n + extra
    fun total () = size (concat [s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11, s12, s13, s14,
         s15, s16, s17, s18, s19, s20, s21, s22, s23, s24, s25, s26, s27, s28, s29])
  in
    next (fn a =>
      let val half = base / 2.0
      in
        helper (size a) + next (fn b =>
          let
            fun again 0 = next (fn c => next (fn d =>
                  size (concat [a, b, c, d, s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11, s12, s13, s14,
         s15, s16, s17, s18, s19, s20, s21, s22, s23, s24, s25, s26, s27, s28, s29]) + floor (half + base) + helper (total ())))
              | again n = size s0 + hide again (n - 1)
          in
            again 2
          end)
      end)
  end
val () = show (outer (4.0, zero + 100))

fun curried k =
  let val [s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11, s12, s13, s14,
         s15, s16, s17, s18, s19, s20, s21, s22, s23, s24, s25, s26, s27, s28, s29] = List.tabulate (30, fn i => Int.toString (i + k))
  in fn a => fn b => fn c => fn d => size (concat [a, b, c, d, s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11, s12, s13, s14,
         s15, s16, s17, s18, s19, s20, s21, s22, s23, s24, s25, s26, s27, s28, s29]) end
val partial = hide curried 5 "a" "b"
val () = (show (partial "c" "d"); show (partial "cc" "dd"); show (hide curried 95 "" "" "" ""))
