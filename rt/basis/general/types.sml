(* The top level's datatypes and exceptions, other than those that the compiler binds. *)
datatype 'a option = NONE | SOME of 'a
datatype order = LESS | EQUAL | GREATER

exception Chr
exception Domain
exception Empty
exception Fail of string
exception Option
exception Span
