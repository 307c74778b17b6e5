(* What every generated program may use besides the Basis. evaluate/library.rs gives the same meanings. *)
fun identity x = x
fun swap (x, y) = (y, x)
fun twice f x = f (f x)
fun curry f x y = f (x, y)
local
  fun times 0 _ x = x
    | times n f x = times (n - 1) f (f x)
in
  fun thrice f = times 3 f
end
fun arrayOfTwo x = Array.array (2, x)
fun arrayOfThree f = Array.tabulate (3, f)
fun doubled v = Vector.concat [v, v]
fun modified f a = (Array.modify f a; a)
fun either (f, g) x = case f x of NONE => g x | found => found
fun reversed a =
  let
    fun loop (i, j) =
      if i >= j then a
      else let val x = Array.sub (a, i) in Array.update (a, i, Array.sub (a, j)); Array.update (a, j, x); loop (i + 1, j - 1) end
  in loop (0, Array.length a - 1) end
fun member (_, []) = false
  | member (x, y :: rest) = x = y orelse member (x, rest)
fun lookUp _ [] = NONE
  | lookUp key ((other, value) :: rest) = if key = other then SOME value else lookUp key rest
fun position x a =
  let fun loop i = if i = Array.length a then NONE else if Array.sub (a, i) = x then SOME i else loop (i + 1)
  in loop 0 end
fun clip s = if size s > 12 then String.substring (s, 0, 12) else s

(* The optimiser cannot see through an array. *)
fun stored x =
  let val a = arrayOfTwo x
  in Array.update (a, 0, Array.sub (a, 1)); Vector.sub (Array.vector a, 0) end

(* The printers are stored, so that no program pays to compile them again. *)
local
  fun write text = TextIO.output (TextIO.stdOut, text)
  fun printer show = stored (fn x => (write (show x); write " "))
  fun showReal x = if Real.isNan x then "nan" else Real.fmt (StringCvt.SCI (SOME 16)) x
in
  val putInt = printer Int.toString
  val putInt8 = printer Int8.toString
  val putInt32 = printer Int32.toString
  val putInt64 = printer Int64.toString
  val putIntInf = printer IntInf.toString
  val putWord = printer Word.toString
  val putWord8 = printer Word8.toString
  val putWord16 = printer Word16.toString
  val putWord32 = printer Word32.toString
  val putWord64 = printer Word64.toString
  val putReal = printer showReal
  val putReal32 = printer (showReal o Real32.toLarge)
  val putBool = printer Bool.toString
  val putChar = printer (Int.toString o ord)
  val putString = printer (fn text => "'" ^ text ^ "'")
  val report = stored (fn f => (f () handle e => write (exnName e); write "\n"))
end
