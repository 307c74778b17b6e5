//! Writes a summary as text, or as a graph.

use std::fmt::{self, Write};

use super::{Declaration, FunctionTable, Next, Summary};

impl fmt::Display for Declaration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}  (from {})", self.keywords, self.name, self.source)
    }
}

impl fmt::Display for Next {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Next::Case(at) => write!(f, "case {}", at + 1),
            Next::Step(at) => write!(f, "step {}", at + 1),
        }
    }
}

impl Summary {
    pub fn text(&self) -> String {
        written(|out| self.write_text(out))
    }

    /// A graph in the language of Graphviz.
    pub fn dot(&self) -> String {
        written(|out| self.write_dot(out))
    }

    fn write_text(&self, out: &mut String) -> fmt::Result {
        /// Deeper classes are indented no further.
        const DEEPEST: usize = 32;
        writeln!(out, "classes:{}", if self.classes.is_empty() { " none" } else { "" })?;
        let mut depths = Vec::new();
        for (number, class) in self.classes.iter().enumerate() {
            let depth =
                class.parent.and_then(|parent| depths.get(parent)).map_or(0, |depth| DEEPEST.min(depth + 1));
            depths.push(depth);
            let number = if class.is_interface { String::new() } else { number.to_string() };
            write!(out, "{number:>5}  {}{}", "  ".repeat(depth), class.declaration)?;
            let mut separator = if class.is_interface { "  extends " } else { "  implements " };
            for interface in class.interfaces.iter().filter_map(|&at| self.classes.get(at)) {
                write!(out, "{}{}", std::mem::replace(&mut separator, ", "), interface.declaration.name)?;
            }
            writeln!(out)?;
        }
        for FunctionTable { declaration, method, cases, steps } in &self.functions {
            writeln!(out, "\n{declaration}\n  {method}")?;
            (0..).zip(cases).try_for_each(|(at, case)| writeln!(out, "  {}: {case}", Next::Case(at)))?;
            for (at, step) in steps.iter().enumerate() {
                writeln!(out, "  {}: look at {}", Next::Step(at), step.place)?;
                step.edges.iter().try_for_each(|(label, next)| writeln!(out, "    {label} -> {next}"))?;
            }
        }
        Ok(())
    }

    fn write_dot(&self, out: &mut String) -> fmt::Result {
        let quoted = |text: &str| {
            format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
        };
        let label = |it: &Declaration| quoted(&format!("{} {}\n{}", it.keywords, it.name, it.source));
        writeln!(out, "digraph program {{\n  rankdir=LR;\n  node [shape=box];")?;
        writeln!(out, "  subgraph cluster_classes {{\n    label=\"classes\";")?;
        for (at, class) in self.classes.iter().enumerate() {
            writeln!(out, "    c{at} [label={}];", label(&class.declaration))?;
            class.parent.iter().try_for_each(|parent| writeln!(out, "    c{parent} -> c{at};"))?;
            class
                .interfaces
                .iter()
                .try_for_each(|above| writeln!(out, "    c{above} -> c{at} [style=dashed];"))?;
        }
        writeln!(out, "  }}")?;
        for (number, function) in self.functions.iter().enumerate() {
            let node = |next: Next| format!("\"f{number} {next}\"");
            writeln!(out, "  subgraph cluster_f{number} {{\n    label={};", label(&function.declaration))?;
            for (at, case) in function.cases.iter().enumerate() {
                writeln!(out, "    {} [label={}];", node(Next::Case(at)), label(case))?;
            }
            for (at, step) in function.steps.iter().enumerate() {
                let from = node(Next::Step(at));
                writeln!(out, "    {from} [shape=ellipse, label={}];", quoted(&step.place))?;
                for (text, next) in &step.edges {
                    writeln!(out, "    {from} -> {} [label={}];", node(*next), quoted(text))?;
                }
            }
            writeln!(out, "  }}")?;
        }
        writeln!(out, "}}")
    }
}

fn written(write: impl FnOnce(&mut String) -> fmt::Result) -> String {
    let mut text = String::new();
    write(&mut text).expect("writing to a string cannot fail");
    text
}
