fun show bs = print (implode (map (fn true => #"T" | false => #"F") bs) ^ "\n")
fun same (x, y) = hd (rev [x]) = y

datatype 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
datatype wide = Wide of Word64.word * int | Narrow of Word8.word
val (r, a) = (ref 1, Array.array (1, 0))
val big = IntInf.pow (2, 70)
val text = "a" ^ Int.toString 1

val () = show [text = "a1", text = "a", "" = text, text <> "a1", same (text, "a1"), same ("a\000b", "a\000c")]
val () = show [r = r, r = ref 1, a = a, a = Array.array (1, 0), same (r, r), same ([r], [ref 1]), same (a, Array.array (1, 0))]
val () = show [(1, text) = (1, "a1"), (1, text) <> (1, "a1"), (1, (r, #"x")) = (1, (r, #"y")), {a = ()} = {a = ()}, () = ()]
val () = show [big = big + 0, big = big + 1, big - big = 0, big = 0, same (big * 2, big + big), same (big, ~big)]
val w : Word64.word = 0w0 - 0w1
val () = show [w = 0wxFFFFFFFFFFFFFFFF, w = 0wx7FFFFFFFFFFFFFFF, same (w, w + 0w0), (w, 1) = (w - 0w1, 1), [w] = [w * 0w1]]
val () = show [Wide (w, 1) = Wide (w * 0w1, 1), Wide (w, 1) = Wide (0w2, 1), Wide (w, 1) = Narrow 0w1, Narrow 0w1 = Narrow 0w1]
val () = show [Node (Leaf, text, Leaf) = Node (Leaf, "a1", Leaf), Leaf = Node (Leaf, 1, Leaf), [1] = [], SOME [] = SOME ([] : int list)]
val () = show [vector [1, 2] = vector [1, 2], vector [1] = vector [1, 2], vector ([] : int list) = vector []]
fun square x = (x, x)
fun deep x = square (square (square (square (square x))))
val () = show [deep text = deep "a1", deep 1 = deep 2, deep 1 <> deep 2]
