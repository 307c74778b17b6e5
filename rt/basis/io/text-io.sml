(* Gathers the two halves of TextIO. *)
structure TextIO :> TEXT_IO =
struct
  structure StreamIO =
  struct
    open TextPrimIO TextInput.Stream TextOutput.Stream

    val inputLine = TextInput.streamLine
    val outputSubstr = outputSlice
  end

  type vector = string
  type elem = char

  open TextInput TextInput.Imperative TextOutput TextOutput.Imperative

  fun outputSubstr (stream, slice) = StreamIO.outputSubstr (getOutstream stream, slice)
  fun openOut path = openFile {path = path, append = false}
  fun openAppend path = openFile {path = path, append = true}
  val print = print
end
