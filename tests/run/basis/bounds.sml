(* Wild indices and lengths raise Subscript or Size: never Overflow, and never nothing. *)
val min = valOf Int.minInt and max = valOf Int.maxInt
fun outcome f x = (f x; "returns") handle e => exnName e
fun distinct [] = []
  | distinct (x :: xs) = x :: distinct (List.filter (fn y => y <> x) xs)
fun try inputs (name, f) = print (name ^ ": " ^ String.concatWith ", " (distinct (map (outcome f) inputs)) ^ "\n")

val s = "abcd" and v = vector [1, 2, 3, 4] and a = Array.array (4, 0.5) and l = [1, 2, 3, 4]
val bytes = Word8Array.array (4, 0w0) and chars = CharArray.array (4, #"a") and grid = Array2.array (4, 4, 0)
val ss = Substring.substring ("__abcd__", 2, 4)
val vs = VectorSlice.slice (Vector.concat [v, v], 2, SOME 4) and sl = ArraySlice.slice (Array.array (8, 0.5), 2, SOME 4)

val () = app (try [min, ~1, 4, max div 2 + 1, max])
  [("String.sub", fn i => ignore (String.sub (s, i))),
   ("Substring.sub", fn i => ignore (Substring.sub (ss, i))),
   ("List.nth", fn i => ignore (List.nth (l, i))),
   ("Vector.sub", fn i => ignore (Vector.sub (v, i))),
   ("Vector.update", fn i => ignore (Vector.update (v, i, 0))),
   ("Array.update", fn i => Array.update (a, i, 1.0)),
   ("CharArray.update", fn i => CharArray.update (chars, i, #"b")),
   ("Word8Array.sub", fn i => ignore (Word8Array.sub (bytes, i))),
   ("VectorSlice.sub", fn i => ignore (VectorSlice.sub (vs, i))),
   ("ArraySlice.update", fn i => ArraySlice.update (sl, i, 1.0)),
   ("Array.copy", fn i => Array.copy {src = a, dst = a, di = i}),
   ("CharArray.copyVec", fn i => CharArray.copyVec {src = "x", dst = chars, di = i}),
   ("ArraySlice.copy", fn i => ArraySlice.copy {src = sl, dst = a, di = i}),
   ("Byte.packString", fn i => Byte.packString (bytes, i, ss)),
   ("PackWord32Big.subArr", fn i => ignore (PackWord32Big.subArr (bytes, i))),
   ("PackWord16Little.update", fn i => PackWord16Little.update (bytes, i, 0w0)),
   ("Array2.sub row", fn i => ignore (Array2.sub (grid, i, 0))),
   ("Array2.update column", fn j => Array2.update (grid, 0, j, 0)),
   ("Array2.row", fn i => ignore (Array2.row (grid, i))),
   ("Array2.column", fn j => ignore (Array2.column (grid, j)))]

val () = app (try [min, ~1, 5, max])
  [("List.take", fn n => ignore (List.take (l, n))),
   ("List.drop", fn n => ignore (List.drop (l, n))),
   ("String.extract", fn i => ignore (String.extract (s, i, NONE))),
   ("Substring.splitAt", fn i => ignore (Substring.splitAt (ss, i))),
   ("ArraySlice.subslice", fn i => ignore (ArraySlice.subslice (sl, i, NONE)))]

val () = app (try [(~1, 1), (1, ~1), (5, 0), (2, 3), (1, max), (max, 1), (max, max), (min, min), (min, max)])
  [("substring", fn (i, n) => ignore (substring (s, i, n))),
   ("Substring.slice", fn (i, n) => ignore (Substring.slice (ss, i, SOME n))),
   ("VectorSlice.subslice", fn (i, n) => ignore (VectorSlice.subslice (vs, i, SOME n))),
   ("Word8ArraySlice.slice", fn (i, n) => ignore (Word8ArraySlice.slice (bytes, i, SOME n))),
   ("Array2.appi",
    fn (i, n) => Array2.appi Array2.RowMajor ignore {base = grid, row = 0, col = i, nrows = NONE, ncols = SOME n})]

val () = app (try [min, ~1, Array.maxLen + 1, max])
  [("Array.array", fn n => ignore (Array.array (n, 0))),
   ("Vector.tabulate", fn n => ignore (Vector.tabulate (n, fn _ => raise Domain))),
   ("CharVector.tabulate", fn n => ignore (CharVector.tabulate (n, fn _ => raise Domain))),
   ("Word8Array.array", fn n => ignore (Word8Array.array (n, 0w0))),
   ("Array2.array", fn n => ignore (Array2.array (n, n, 0)))]

val () = try [String.maxSize + 1, max] ("padLeft", fn n => StringCvt.padLeft #" " n s)
