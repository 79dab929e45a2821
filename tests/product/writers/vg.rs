//! Protobuf streams and HashGraph.

use prost::encoding::encode_varint;

use super::Model;

pub fn varint(value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    encode_varint(value, &mut bytes);
    bytes
}

/// A field that holds a number. proto3 leaves out a zero.
pub fn number(field: u8, value: u64) -> Vec<u8> {
    if value == 0 { Vec::new() } else { [vec![field << 3], varint(value)].concat() }
}

/// A field that holds text or a message.
pub fn nested(field: u8, bytes: &[u8]) -> Vec<u8> {
    [&[field << 3 | 2][..], &varint(bytes.len() as u64), bytes].concat()
}

/// One Graph message for each node, edge and step. Steps have ranks, so any order will do.
pub fn messages(model: &Model) -> Vec<Vec<u8>> {
    let nodes = (model.nodes.iter())
        .map(|(id, bases)| nested(1, &[nested(1, bases.as_bytes()), number(3, *id)].concat()));
    let edges = model.edges.iter().map(|&[from, to]| {
        let fields = [(1, from / 2), (2, to / 2), (3, from & 1), (4, to & 1)];
        nested(2, &fields.map(|(field, value)| number(field, value)).concat())
    });
    let steps = model.paths.iter().flat_map(|(name, steps)| {
        (1..).zip(steps).map(|(rank, step)| {
            let position = nested(1, &[number(1, step / 2), number(4, step & 1)].concat());
            let mapping = nested(2, &[position, number(5, rank)].concat());
            nested(3, &[nested(1, name.as_bytes()), mapping].concat())
        })
    });
    nodes.chain(edges).chain(steps).collect()
}

pub fn group(tag: Option<&str>, items: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let tag = tag.map(str::as_bytes);
    let items: Vec<&[u8]> = tag.into_iter().chain(items.iter().map(AsRef::as_ref)).collect();
    let sized = items.iter().flat_map(|&item| [&varint(item.len() as u64), item].concat());
    varint(items.len() as u64).into_iter().chain(sized).collect()
}

/// One group, of messages that each hold several parts.
pub fn protobuf(model: &Model, tag: Option<&str>) -> Vec<u8> {
    group(tag, &messages(model).chunks(7).map(<[_]>::concat).collect::<Vec<_>>())
}

/// Nodes and paths go last first, since their order in the file means nothing.
pub fn hash_graph(model: &Model) -> Vec<u8> {
    let numbers = |values: &[u64]| values.iter().flat_map(|value| value.to_be_bytes()).collect();
    let list = |values: &[u64]| [numbers(&[values.len() as u64]), numbers(values)].concat();
    let string = |text: &str| [numbers(&[text.len() as u64]), text.as_bytes().to_vec()].concat();
    let (nodes, paths) = (model.nodes.len(), model.paths.len() as u64);
    let mut bytes = vec![0x28, 0x4d, 0x4f, 0x38];
    bytes.extend(numbers(&[model.nodes[nodes - 1].0, model.nodes[0].0, paths + 1, nodes as u64]));
    for (id, bases) in model.nodes.iter().rev() {
        let [left, right] = [1, 0].map(|side| Vec::from_iter(model.successors(2 * id + side)));
        bytes.extend([numbers(&[*id]), string(bases), list(&left), list(&right)].concat());
    }
    bytes.extend(numbers(&[paths]));
    for (index, (name, steps)) in model.paths.iter().enumerate().rev() {
        bytes.extend([vec![0], numbers(&[index as u64 + 1]), string(name), list(steps)].concat());
    }
    bytes
}
