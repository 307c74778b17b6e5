(* The unchecked accessors that programs for other compilers name. Here they check, like any others. *)
structure Unsafe =
struct
  structure Vector = struct val sub = Vector.sub end
  structure CharVector = struct val sub = CharVector.sub end
  structure Word8Vector = struct val sub = Word8Vector.sub end

  structure Array = struct val sub = Array.sub  val update = Array.update  val create = Array.array end

  structure CharArray =
    struct val sub = CharArray.sub  val update = CharArray.update  fun create n = CharArray.array (n, #"\000") end

  structure Word8Array =
    struct val sub = Word8Array.sub  val update = Word8Array.update  fun create n = Word8Array.array (n, 0w0) end

  structure Real64Array =
    struct val sub = Real64Array.sub  val update = Real64Array.update  fun create n = Real64Array.array (n, 0.0) end
end
