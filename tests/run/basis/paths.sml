(* OS.Path on the awkward paths. *)
fun show (label, values) = print (String.concatWith " " (label ^ ":" :: values) ^ "\n")
fun try f = f () handle e => exnName e
open OS.Path
val paths = ["", "/", "//", ".", "..", "a", "a/", "/a", "a//b", "a/./b/..", "../../a", "/../a.b.c", ".x", "d.e/f."]
fun all (label, f) = show (label, map (fn path => "[" ^ f path ^ "]") paths)
val () = app all [("arcs", String.concatWith "," o #arcs o fromString), ("same", toString o fromString)]
val () = app all [("parent", getParent), ("dir", dir), ("file", file), ("base", base), ("canonical", mkCanonical)]
val () = all ("absolute", fn path => mkAbsolute {path = path, relativeTo = "/r/s"})
val () = show ("relative", map (fn path => mkRelative {path = path, relativeTo = "/r/s"}) ["/", "/r/s", "/r/t/", "/r/s/t", "x"])
val () =
  show ("errors", map try
    [ fn () => OS.Path.concat ("a", "/b"), fn () => joinDirFile {dir = "a", file = "b/c"}
    , fn () => toString {isAbs = false, vol = "", arcs = ["", "a"]}, fn () => mkAbsolute {path = "a", relativeTo = "b"} ])
val () = show ("joined", map (fn dir => joinDirFile {dir = dir, file = "x"}) ["", "/", "out", "out/"])
val () = show ("nothing added", map (fn path => OS.Path.concat (path, "")) ["/", "out", "out/"])
