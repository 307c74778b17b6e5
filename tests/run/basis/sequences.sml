(* Lists, vectors, arrays and slices: results, and the order in which elements are visited. *)
fun show name f = print (name ^ " = " ^ (f () handle e => "raises " ^ exnName e) ^ "\n")
fun ints l = String.concatWith " " (map Int.toString l)
fun ofArray a = ints (Array.foldr op :: [] a)
fun ofReals v = ints (Vector.foldr (fn (x, l) => floor x :: l) [] v)
fun visits name walk =
  show name (fn () => let val seen = ref [] in ignore (walk (fn x => (seen := x :: !seen; x))); ints (rev (!seen)) end)

val () = visits "List.map" (fn see => map see [1, 2, 3])
val () = visits "List.foldr" (fn see => foldr (see o #1) 0 [1, 2, 3])
val () = visits "List.tabulate" (fn see => List.tabulate (3, see))
val () = visits "List.partition" (fn see => List.partition (fn x => see x > 1) [1, 2, 3])
val () = visits "ListPair.foldr" (fn see => ListPair.foldr (see o #2) 0 ([1, 2], [4, 5, 6]))
val () = visits "Vector.tabulate" (fn see => Vector.tabulate (3, see))
val () = visits "Array.exists" (fn see => Array.exists (fn x => see x = 2) (Array.fromList [1, 2, 3]))
val () = visits "VectorSlice.foldri" (fn see => VectorSlice.foldri (see o #1) 0 (VectorSlice.slice (vector [7, 8, 9], 1, NONE)))
val () = visits "Array2.tabulate" (fn see => Array2.tabulate Array2.ColMajor (2, 3, fn (i, j) => see (10 * i + j)))

val () = show "@" (fn () => ints ([1, 2, 3] @ [] @ [4, 5] @ List.concat [[], [6], [7, 8]]))
val () = show "last []" (fn () => ints [List.last []])
val () = show "zipEq" (fn () => ints (map #1 (ListPair.zipEq ([1, 2], [3]))))
val () = show "allEq" (fn () => Bool.toString (ListPair.allEq op = ([1, 2], [1])))
val () = show "empty arrays are distinct" (fn () => Bool.toString (Array.fromList [] <> (Array.fromList [] : int array)))
val () = show "empty vectors are equal" (fn () => Bool.toString (vector [] = Vector.map floor (vector [])))

fun moved (from, to) =
  let val a = Array.tabulate (6, fn i => i)
  in ArraySlice.copy {src = ArraySlice.slice (a, from, SOME 4), dst = a, di = to}; ofArray a end
val () = show "copy up" (fn () => moved (0, 2))
val () = show "copy down" (fn () => moved (2, 0))

val reals = Vector.tabulate (3, real)
val () = show "concat of reals" (fn () => ofReals (Vector.concat [vector [], reals, vector [], Vector.update (reals, 1, 9.5)]))
val () = show "slices of reals" (fn () =>
  ofReals (VectorSlice.concat [VectorSlice.slice (reals, 3, NONE), VectorSlice.slice (reals, 1, NONE)]))
val () = show "vector is a copy" (fn () =>
  let val a = Array.array (2, 1.0) val v = Array.vector a in Array.modify (fn x => x + 1.0) a; ofReals v end)
val () = show "RealArray" (fn () =>
  let val a = RealArray.tabulate (4, real) in RealArray.modifyi (fn (i, x) => x * real i) a; ints [floor (RealArray.foldl op + 0.0 a)] end)

fun shifted (row, col, dst_row, dst_col) =
  let val grid = Array2.fromList [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
  in
    Array2.copy {src = {base = grid, row = row, col = col, nrows = SOME 2, ncols = SOME 2}, dst = grid, dst_row = dst_row, dst_col = dst_col};
    ints (rev (Array2.fold Array2.RowMajor op :: [] grid))
  end
val () = show "Array2.copy down" (fn () => shifted (0, 0, 1, 1))
val () = show "Array2.copy up" (fn () => shifted (1, 1, 0, 0))
val () = show "Array2.copy outside" (fn () => shifted (0, 0, 2, 0))
val () = show "ragged" (fn () => ints [Array2.nRows (Array2.fromList [[1], []])])
val () = show "CharArray2.column" (fn () => CharArray2.column (CharArray2.fromList [explode "ab", explode "cd"], 1))

val bytes = Word8Array.tabulate (8, fn i => Word8.fromInt (0x7D + i))
val () = show "PackWord" (fn () =>
  String.concatWith " " (map (fn f => LargeWord.toString (f (bytes, 1)))
    [PackWord16Big.subArr, PackWord16Little.subArrX, PackWord32Big.subArrX, PackWord32Little.subArr]))
val () = show "PackWord update" (fn () =>
  (PackWord32Big.update (bytes, 0, 0wx1122334455); PackWord16Little.update (bytes, 3, 0wxAABB);
   Word8Array.foldr (fn (b, s) => Word8.toString b ^ s) "" bytes))
