(* Functors, maps and records: a compiler's middle end, which checks that its passes keep each program's meaning. *)
fun size graph = IntMap.fold (fn (_, {code, ...} : Graph.block, n) => n + length code) 0 graph

fun compile (0, totals) = totals
  | compile (n, {sum, removed, registers}) =
      let
        val graph = Graph.ofProgram (Source.program ())
        val (final, count) = Passes.allocate (Passes.prune (Passes.propagate graph))
        val result = Graph.run final
      in
        if result <> Graph.run graph then raise Fail "miscompiled" else ();
        compile (n - 1, {sum = (sum + result) mod 1000003, removed = removed + size graph - size final, registers = registers + count})
      end

fun main () =
  let val {sum, removed, registers} = compile (40, {sum = 0, removed = 0, registers = 0})
  in app (fn n => print (Int.toString n ^ "\n")) [sum, removed, registers] end
val () = main ()
