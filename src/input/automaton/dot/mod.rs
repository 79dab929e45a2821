//! Reads a DOT `digraph` whose edges carry labels, as automata tools draw them.

mod attributes;
mod drawing;
mod tokens;

use std::ops::Range;

use attributes::Attributes;
use drawing::Drawing;
use tokens::{Token, Tokens};

use super::normalize::normalize;
use crate::error::{Place, Result, quoted};
use crate::input::Input;
use crate::input::source::Source;
use crate::storage::{Array, Workspace};

/// How deeply subgraphs may nest.
const MAX_DEPTH: usize = 64;

pub(crate) fn read_dot(source: Source, workspace: &Workspace) -> Result<Input> {
    let (tokens, drawing) = (Tokens::new(source)?, Drawing::new(workspace)?);
    let mut parser = Parser { tokens, drawing, ends: Array::new(workspace) };
    parser.graph()?;
    let Parser { tokens, drawing, .. } = parser;
    let raw = drawing.into_automaton(workspace, |place, fault| tokens.error_at(place, fault))?;
    let (positions, states) = normalize(raw, workspace)?;
    Ok(Input::Automaton { positions, states })
}

/// What `node [...]` and `edge [...]` have set in a subgraph.
#[derive(Clone, Default)]
struct Scope {
    node: Attributes,
    edge: Attributes,
    depth: usize,
}

struct Parser {
    tokens: Tokens,
    drawing: Drawing,
    /// Cuts the mentions of the open statements into the operands of their arrows.
    ends: Array<u32>,
}

impl Parser {
    fn graph(&mut self) -> Result<()> {
        let tokens = &mut self.tokens;
        if tokens.is_keyword("strict") {
            tokens.advance()?;
        }
        if !tokens.is_keyword("digraph") {
            return Err(tokens.unexpected("`digraph`"));
        }
        self.body(&Scope::default())?;
        while self.tokens.skip(Token::Mark(b';'))? {}
        match self.tokens.token {
            Token::End => Ok(()),
            _ => Err(self.tokens.unexpected("the end of the file")),
        }
    }

    /// Reads `{ ... }`, after any keyword and name.
    fn body(&mut self, outer: &Scope) -> Result<()> {
        if outer.depth == MAX_DEPTH {
            return Err(self.tokens.error(format!("subgraphs nest more than {MAX_DEPTH} deep")));
        }
        if self.tokens.skip(Token::Word)? && self.tokens.is_name() {
            self.tokens.advance()?;
        }
        self.tokens.expect(b'{')?;
        let mut scope = Scope { depth: outer.depth + 1, ..outer.clone() };
        while !self.tokens.skip(Token::Mark(b'}'))? {
            if self.tokens.token == Token::End {
                return Err(self.tokens.unexpected("`}`"));
            }
            if !self.tokens.skip(Token::Mark(b';'))? {
                self.statement(&mut scope)?;
            }
        }
        Ok(())
    }

    fn statement(&mut self, scope: &mut Scope) -> Result<()> {
        let mut of_graph = Attributes::default();
        for (keyword, defaults) in
            [("node", &mut scope.node), ("edge", &mut scope.edge), ("graph", &mut of_graph)]
        {
            if self.tokens.is_keyword(keyword) {
                self.tokens.advance()?;
                return defaults.read(&mut self.tokens);
            }
        }
        let (line, first) = (self.tokens.line, self.ends.len());
        self.ends.push(self.drawing.mention_count())?;
        loop {
            self.operand(scope)?;
            self.ends.push(self.drawing.mention_count())?;
            if !self.tokens.skip(Token::Arrow)? {
                break;
            }
        }
        if let [start, end] = self.ends[first..] {
            let mut attributes = Attributes::default();
            attributes.read(&mut self.tokens)?;
            if attributes.hides_node() {
                self.drawing.hide(start..end);
            }
        } else {
            self.edges(first, line, scope.edge.clone())?;
        }
        self.ends.truncate(first);
        Ok(())
    }

    /// Reads a subgraph, a list of nodes, or `name = value`, which mentions none.
    fn operand(&mut self, scope: &Scope) -> Result<()> {
        if self.tokens.is_keyword("subgraph") || self.tokens.token == Token::Mark(b'{') {
            return self.body(scope);
        }
        loop {
            let (place, name) = (Place::Line(self.tokens.line), self.tokens.take_name()?);
            if self.tokens.skip(Token::Mark(b'='))? {
                return self.tokens.take_name().map(drop);
            }
            // A port says where on the node an edge is drawn.
            while self.tokens.skip(Token::Mark(b':'))? {
                self.tokens.take_name()?;
            }
            let fault = |message| self.tokens.error_at(place, message);
            if name.iter().any(u8::is_ascii_control) {
                return Err(fault(format!("the name {} holds a control character", quoted(&name))));
            }
            self.drawing.mention(&name, scope.node.hides_node(), fault)?;
            if !self.tokens.skip(Token::Mark(b','))? {
                return Ok(());
            }
        }
    }

    /// Reads the attributes of the edges between the operands from `ends[first]` on.
    fn edges(&mut self, first: usize, line: u64, mut attributes: Attributes) -> Result<()> {
        attributes.read(&mut self.tokens)?;
        let fault = |message: String| self.tokens.error_at(Place::Line(line), message);
        let letters = attributes.letters().map_err(fault)?;
        // An invisible edge only guides the layout.
        if attributes.is_invisible && letters.is_empty() {
            return Ok(());
        }
        if attributes.points_back {
            return Err(fault("`dir` draws this edge backwards; write it as it leads".to_owned()));
        }
        for ends in self.ends[first..].windows(3) {
            let operands: [Range<u32>; 2] = [ends[0]..ends[1], ends[1]..ends[2]];
            self.drawing.connect(operands, &letters, line, fault)?;
        }
        Ok(())
    }
}
