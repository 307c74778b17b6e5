functor Offer () = struct val install = _export "offered" : (int -> int) -> unit; end
structure A = Offer ()
structure B = Offer () (*! error duplicate-name *)
