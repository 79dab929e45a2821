//! The three containers that go by the name `.vg`.

use crate::common::{Sandbox, stderr};
use crate::writers::compression::{bgzf, gzip};
use crate::writers::damage::{build_capped, check_damage, check_truncations, fault};
use crate::writers::packed_graph::packed_graph;
use crate::writers::vg::{group, hash_graph, messages, nested, number, protobuf, varint};
use crate::writers::{Model, check_stored_sample, stored_paths};

const ALL_PATHS: &[&str] = &["--paths", "all"];

fn containers(model: &Model) -> [Vec<u8>; 3] {
    [protobuf(model, Some("VG")), hash_graph(model), packed_graph(model)]
}

#[test]
fn the_stored_samples_hold_one_graph() {
    let model = Model::sample();
    check_stored_sample("protobuf.vg", &protobuf(&model, Some("VG")));
    check_stored_sample("protobuf-bgzf.vg", &bgzf(&protobuf(&model, Some("VG"))));
    check_stored_sample("protobuf-untagged.vg", &gzip(&protobuf(&model, None)));
    check_stored_sample("hash-graph.vg", &hash_graph(&model));
    check_stored_sample("packed-graph.vg", &packed_graph(&model));
}

#[test]
fn every_container_gives_the_bytes_that_the_gfa_does() {
    let (sandbox, mut rng) = (Sandbox::new(), fastrand::Rng::with_seed(1));
    for case in 0..10 {
        let model = Model::random(&mut rng);
        let options = [ALL_PATHS, &[]][case % 2];
        let expected = sandbox.build(model.gfa(), options);
        let [tagged, hash, packed] = containers(&model);
        let wrapped = |tag, bytes: &[u8]| -> Vec<u8> {
            bytes.chunks(500).flat_map(|piece| group(Some(tag), &[piece])).collect()
        };
        let forms = [
            bgzf(&tagged),
            gzip(&protobuf(&model, None)),
            protobuf(&model, None),
            bgzf(&wrapped("HashGraph", &hash)),
            wrapped("PackedGraph", &packed),
            packed[..packed.len() - 24].to_vec(),
            tagged,
            hash,
            packed,
        ];
        for (index, form) in forms.iter().enumerate() {
            assert!(sandbox.build(form, options) == expected, "case {case}, form {index}");
        }
    }
}

#[test]
fn messages_may_come_in_any_order_and_twice() {
    let (sandbox, mut rng) = (Sandbox::new(), fastrand::Rng::with_seed(2));
    let mut model = Model::random(&mut rng);
    model.paths.truncate(1);
    let mut parts = [messages(&model), messages(&model), vec![Vec::new()]].concat();
    rng.shuffle(&mut parts);
    let lone_tag = group(None, &["VG"]);
    let groups = parts.chunks(5).flat_map(|items| group(rng.bool().then_some("VG"), items));
    let stream: Vec<_> = lone_tag.into_iter().chain(groups).collect();
    assert!(sandbox.build(stream, &[]) == sandbox.build(model.gfa(), &[]));
}

#[test]
fn steps_without_ranks_keep_their_order_and_old_direction() {
    let (sandbox, mut model) = (Sandbox::new(), Model::sample());
    let (name, steps) = model.paths.pop().unwrap();
    let mappings = steps.iter().flat_map(|step| {
        nested(2, &[nested(1, &number(1, step / 2)), number(3, step & 1)].concat())
    });
    let path = nested(3, &[nested(1, name.as_bytes()), mappings.collect()].concat());
    let stream = [protobuf(&model, None), group(None, &[path])].concat();
    assert!(sandbox.build(stream, ALL_PATHS) == sandbox.build(Model::sample().gfa(), ALL_PATHS));
}

#[test]
fn a_binary_graph_is_read_whatever_its_name_and_from_a_pipe() {
    let (sandbox, model) = (Sandbox::new(), Model::sample());
    let expected = sandbox.build(model.gfa(), &[]);
    for bytes in containers(&model) {
        sandbox.write("x.gfa", &bytes);
        sandbox.ok(&["build", "x.gfa", "-o", "named.colex"]);
        let (reader, mut writer) = std::io::pipe().unwrap();
        std::io::Write::write_all(&mut writer, &bytes).unwrap();
        drop(writer);
        let mut command = sandbox.command(&["build", "-", "-o", "piped.colex"]);
        assert!(command.stdin(reader).output().unwrap().status.success());
        assert!(sandbox.read("named.colex") == expected && sandbox.read("piped.colex") == expected);
    }
}

#[test]
fn dangling_edges_and_broken_paths_are_skipped_with_a_warning() {
    let (sandbox, mut model) = (Sandbox::new(), Model::sample());
    model.nodes[1].1.clear();
    let expected = sandbox.build(model.gfa(), ALL_PATHS);
    model.edges.extend([[2, 18], [18, 10]]);
    model.paths.push(("lost".to_owned(), vec![2, 18]));
    for bytes in containers(&model) {
        let warnings = stderr(&build_capped(&sandbox, &bytes, ALL_PATHS));
        assert!(warnings.contains("2 dangling edge(s), such as one to the missing node 9"));
        assert!(warnings.contains("1 path(s) through missing nodes, such as `lost`"));
        assert!(sandbox.build(bytes, ALL_PATHS) == expected);
    }
}

#[test]
fn letters_are_read_as_in_gfa_and_ids_may_be_huge() {
    let (sandbox, mut model) = (Sandbox::new(), Model::sample());
    model.nodes[0].1 = "gatRaca".to_owned();
    model.nodes.push((i64::MAX as u64, "T".to_owned()));
    let expected = sandbox.build(model.gfa(), &[]);
    assert!(sandbox.build(protobuf(&model, None), &[]) == expected);
    assert!(sandbox.build(hash_graph(&model), &[]) == expected);
}

#[test]
fn references_are_told_from_haplotypes_and_alleles() {
    let (sandbox, mut model) = (Sandbox::new(), Model::sample());
    let names = ["_alt_9f_0", "HG1#1#chr#0", "GRCh38#0#chr[500-507]", "CHM13#0#chr"];
    model.paths = names.map(|name| (name.to_owned(), vec![2])).into();
    for bytes in containers(&model) {
        sandbox.build(&bytes, &[]);
        assert_eq!(stored_paths(&sandbox), ["CHM13#0#chr", "GRCh38#0#chr[500]"]);
        sandbox.build(&bytes, &["--keep-path", "HG1"]);
        assert_eq!(stored_paths(&sandbox), ["HG1#1#chr#0"]);
    }
}

#[test]
fn a_truncated_file_is_refused_with_the_offset_reached() {
    containers(&Model::sample()).iter().for_each(|bytes| check_truncations(bytes));
}

#[test]
fn damage_gives_an_offset_or_another_graph() {
    containers(&Model::sample()).iter().for_each(|bytes| check_damage(bytes));
}

#[test]
fn each_fault_is_named_with_its_offset() {
    let [stream, hash, packed] = containers(&Model::sample());
    let with = |bytes: &[u8], offset: usize, field: [u8; 8]| {
        [&bytes[..offset], &field, &bytes[offset + 8..]].concat()
    };
    let then = |more: &[u8]| [&stream, more].concat();
    let node = |bases: &str, id| {
        then(&group(None, &[nested(1, &[nested(1, bases.as_bytes()), number(3, id)].concat())]))
    };
    let end = stream.len();
    let cases = [
        (with(&hash, 28, (1_u64 << 60).to_be_bytes()), 28, "claims 1152921504606846976 nodes"),
        (with(&hash, 44, 1_900_000_000_u64.to_be_bytes()), hash.len(), "truncated"),
        (with(&hash, 36, [0; 8]), 36, "node id 0 is not positive"),
        ([&hash[..], b"\n"].concat(), hash.len(), "data follows the end"),
        (with(&packed, 20, (1_u64 << 60).to_le_bytes()), 20, "claims 1152921504606846976"),
        (with(&packed, 44, (1_u64 << 40).to_le_bytes()), packed.len(), "truncated"),
        (then(&[varint(1), varint(1 << 60)].concat()), end + 1, "past vg's limit"),
        (then(&[varint(1), varint(999_999_999)].concat()), end + 6, "truncated"),
        (then(&varint(1 << 60)), end + 9, "truncated"),
        (then(&[0xff; 11]), end, "a bad varint"),
        (gzip(&then(&vec![0; 1 << 20])), end, "nothing but empty messages"),
        (then(&group(Some("GAM"), &["x"])), end + 2, "tagged `GAM`"),
        (node("A", 1), end + 2, "node 1 has another sequence at byte 5"),
        (node("A*", 7), end + 2, "in node 7, the sequence holds `*`"),
        (group(None, &["VG"]), 4, "no nodes"),
    ];
    let sandbox = Sandbox::new();
    for (bytes, offset, cause) in cases {
        let found = fault(&build_capped(&sandbox, &bytes, &[]));
        assert!(found.0 == offset && found.1.contains(cause), "{found:?} for {offset}, {cause}");
    }
}
