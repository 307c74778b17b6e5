use "parser.sml";
val tree = Parser.parse "1"
