(* The types of IEEEReal, apart from its scanner so that arithmetic does not link it. *)
structure RealKinds =
struct
  exception Unordered

  datatype real_order = LESS | EQUAL | GREATER | UNORDERED
  datatype float_class = NAN | INF | ZERO | NORMAL | SUBNORMAL
  (* rt/numbers/real.c relies on this order. *)
  datatype rounding_mode = TO_NEAREST | TO_NEGINF | TO_POSINF | TO_ZERO
end

(* REAL refers to this type before the structure of that name exists. *)
structure LargeReal = struct type real = real end
