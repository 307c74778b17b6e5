(* Packing for one size, of 2, 4 or 8 bytes, and one byte order. *)
functor PackWord (val bytesPerElem : int  val isBigEndian : bool) : PACK_WORD =
struct
  val bytesPerElem = bytesPerElem
  val isBigEndian = isBigEndian

  fun start (array, i) =
    let val (index, size) = (Word64.fromInt i, Word64.fromInt bytesPerElem)
    in if index < Word64.fromInt (Word8Array.length array) div size then index * size else raise Subscript end

  val spare = Word.fromInt (64 - 8 * bytesPerElem)

  (* Between the low bytes of a word and the little-endian form of what is stored. *)
  fun inOrder word = if isBigEndian then Word64.>> (Prim.word64SwapBytes word, spare) else word

  fun subArr (array, i) =
    let
      val place = (Prim.cast array, start (array, i))
      val word =
        case bytesPerElem of 2 => Prim.bytesLoad16 place | 4 => Prim.bytesLoad32 place | _ => Prim.bytesLoad64 place
    in
      inOrder word
    end

  fun subArrX (array, i) = Word64.~>> (Word64.<< (subArr (array, i), spare), spare)
  fun subVec (vector, i) = subArr (Word8Storage.thaw vector, i)
  fun subVecX (vector, i) = subArrX (Word8Storage.thaw vector, i)

  fun update (array, i, word) =
    let
      val store = (Prim.cast array, start (array, i), inOrder word)
    in
      case bytesPerElem of 2 => Prim.bytesStore16 store | 4 => Prim.bytesStore32 store | _ => Prim.bytesStore64 store
    end
end
