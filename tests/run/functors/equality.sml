(* Equality on a parameter's eqtype is that of the argument's type. *)
functor Set (eqtype t) = struct
  datatype set = Set of t list
  datatype 'a tagged = Tagged of 'a * t
  fun member (x : t, Set items) = List.exists (fn y => x = y) items
  fun same (a : set, b) = a = b
  fun differ (a, b : t) = Tagged (1, a) <> Tagged (1, b)
end
functor Pairs (eqtype 'a t val make : 'a -> 'a t) = Set (type t = string t * int t)
fun show flags = print (String.concatWith " " (map Bool.toString flags) ^ "\n")
structure Strings = Set (type t = string)
structure Large = Set (type t = IntInf.int)
structure Wide = Set (type t = Word64.word)
structure Cells = Set (type t = real ref)
structure Arrays = Set (type t = int array)
structure Nested = Set (type t = Strings.set option)
structure Lists = Pairs (type 'a t = 'a list fun make x = [x])
val cell = ref 1.0
val () = show
  [Strings.member ("a" ^ str #"b", Strings.Set ["ab"]), Large.member (IntInf.pow (10, 30), Large.Set [IntInf.pow (100, 15)]),
   Wide.member (Word64.<< (0w1, 0w63), Wide.Set [0wx8000000000000000]), Cells.member (cell, Cells.Set [cell]),
   Nested.same (Nested.Set [SOME (Strings.Set [Int.toString 1])], Nested.Set [SOME (Strings.Set ["1"])]),
   Strings.Set [str #"a"] = Strings.Set ["a"]]
val () = show
  [Wide.member (0w0, Wide.Set [0wx8000000000000000]), Cells.member (cell, Cells.Set [ref 1.0]),
   Arrays.member (Array.array (1, 0), Arrays.Set [Array.array (1, 0)]), Lists.differ (([str #"a"], [1]), (["a"], [1]))]
