fun codes text = print (String.concatWith " " (map (Int.toString o ord) (explode text)) ^ "\n")
val () = codes "\a\b\t\n\v\f\r\"\\"
val () = codes "\^@\^_\000\255\u00e9\
               \!"
val () = codes "é(*"
val () = codes (implode [#"a", #"\n", #"\ \b", #"\065"])
val () = print (String.concatWith " " (map Int.toString [~0x1f, 007, ~0, 0xA]) ^ "\n")
val () = print (String.concatWith " " (map Word.toString [0w10, 0wxfF]) ^ "\n")
val () = print (String.concatWith " " (map Real.toString [1.5e~1, ~25E~1, 0.125]) ^ "\n")
val () = print (#2 {1 = "a", 2 = "b"} ^ # + {+ = "c"} ^ "\n")
