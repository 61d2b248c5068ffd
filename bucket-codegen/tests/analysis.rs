//! Key-length bounds, the cage's certificate, and planning.

use bucket_codegen::analysis::*;
use bucket_codegen::parse_family;
use bucket_core::Universality::{Additive, Collision, Strong, Xor};
use bucket_core::{Family, Probability, Usage};
use bucket_reference::definitions::{cage_edges, count_even_subgraphs};

fn question(message_bits: u128, hash_bits: u64, log2_epsilon: f64) -> KeyLength {
    KeyLength::new(Probability::from_log2(log2_epsilon), message_bits, hash_bits).unwrap()
}

fn named(question: &KeyLength, name: &str) -> LowerBound {
    *question.bounds().iter().find(|bound| bound.name.contains(name)).unwrap()
}

#[test]
fn key_lengths_match_the_errata() {
    let names =
        ["Theorem 1", "Theorem 4", "(Theorem 7)", "Stinson AU", "Stinson AXU", "Stinson ASU"];
    for (question, expected) in [
        (question(3, 2, -1.0), [1.0, 0.0, 1.0, 0.5850, 1.2630, 3.0356]),
        (question(256, 32, -32.0), [34.8074, 34.8074, 35.0, 224.0, 256.0, 288.0]),
        (question(1000, 32, -31.0), [35.9542, 35.9189, 35.9542, 32.0, 32.0, 64.0]),
    ] {
        for (name, expected) in names.into_iter().zip(expected) {
            assert!(
                (named(&question, name).key_bits - expected).abs() < 1e-4,
                "{question:?}: {name}"
            );
        }
    }
    assert_eq!(named(&question(1000, 32, -31.0), "rounded up").key_bits, 36.0);
    assert_eq!(question(1 << 100, 500, -500.0).best(Collision).key_bits, 2f64.powi(100));
}

#[test]
fn bounds_that_a_real_hash_beats_are_not_relied_on() {
    // A key of 3 bits is enough here.
    let small = question(5, 1, 0.75f64.log2());
    let [proviso, estimate] = ["Kabatianskii", "Gemmell"].map(|name| named(&small, name));
    assert!((proviso.key_bits - 3.74).abs() < 0.01 && proviso.standing == Standing::ProvisoUnmet);
    assert!((estimate.key_bits - 4.42).abs() < 0.01 && estimate.standing == Standing::Approximate);
    assert!(small.best(Strong).key_bits <= 3.0);

    // The low bit needs no key, and no three messages collide under it.
    assert_eq!(question(2, 1, -1.0).l_wise(3).unwrap().key_bits, 0.0);
    let large = question(97, 32, -31.0);
    assert_eq!(large.l_wise(2).unwrap().key_bits, named(&large, "Theorem 1").key_bits);
    assert_eq!(large.l_wise(3).unwrap().key_bits, 32.0);
    assert!(large.l_wise(1).is_err());
}

#[test]
fn the_bounds_cross_near_the_threshold() {
    let best = |times: f64| question(128, 32, times.log2() - 32.0).best(Collision).name;
    assert!(best(1.49).contains("Stinson") && best(1.51).contains("Theorem 1"));
    assert!(
        (question(128, 32, -31.0).threshold().log2() + 32.0 - (4f64 / 3.0).log2()).abs() < 1e-12
    );
}

#[test]
fn polynomial_hashing_meets_the_bounds_with_equality() {
    for blocks in [2u32, 3, 1000, 1 << 23] {
        let of_degree = |degree: u32| {
            question(128 * u128::from(blocks + 1), 128, f64::from(degree).log2() - 128.0)
        };
        assert_eq!(of_degree(blocks).best(Collision).key_bits, 128.0);
        assert_eq!(
            [Xor, Additive, Strong].map(|kind| of_degree(blocks + 1).best(kind).key_bits),
            [128.0, 128.0, 256.0]
        );
    }
}

#[test]
fn no_family_beats_a_lower_bound() {
    let others = [
        "mmh(variant = star, passes = 3)",
        "square(variant = star, strong = true)",
        "nh(word_bits = 64, passes = 32)",
    ];
    for family in Family::names().chain(others).map(|notation| parse_family(notation).unwrap()) {
        let least = KeyLength::for_family(&family).unwrap().best(family.bound().kind).key_bits;
        assert!(
            -family.bound().epsilon.log2() <= least && least <= 8.0 * family.key_bytes() as f64,
            "{family}"
        );
    }
    assert!(KeyLength::for_family(&parse_family("nh(words = 2)").unwrap()).is_none());
}

#[test]
fn senseless_questions_are_refused() {
    for (log2, message_bits, hash_bits, remedy) in [
        (0.0, 64, 32, "between 0 and 1"),
        (-8.0, 32, 32, "longer than the hash"),
        (-8.0, 32, 0, "one bit"),
        (-33.0, 256, 32, "2^-32 or more"),
    ] {
        let error =
            KeyLength::new(Probability::from_log2(log2), message_bits, hash_bits).unwrap_err();
        assert!(error.to_string().contains(remedy), "{error}");
    }
}

#[test]
fn the_short_salt_has_76_bits() {
    assert_eq!(ShortSalt::new(&Usage::new(128 << 20, 1 << 40, 1 << 40)).salt_bits, 76);
}

fn certify(degree: u32) -> CageCertificate {
    let family = parse_family(&format!("cage(degree = {degree})")).unwrap();
    let certificate = CageCertificate::new(&family).unwrap();
    let edges = f64::from(degree * (degree * degree - degree + 1));
    let sixes: f64 =
        (0..6).map(|taken| (edges - f64::from(taken)) / f64::from(taken + 1)).product();
    assert!(
        ((certificate.hexagons() as f64 / sixes).log2() - family.bound().epsilon.log2()).abs()
            < 1e-9
    );
    assert_eq!(certificate.even_subgraphs(6), Some(certificate.hexagons().into()));
    certificate
}

#[test]
fn the_certificate_agrees_with_enumeration_at_order_3() {
    let (certificate, counts) = (certify(4), count_even_subgraphs(&cage_edges(4)));
    for (size, &count) in counts.iter().enumerate() {
        let limit = certificate.even_subgraphs(size).unwrap();
        // Below twice the girth, every even subgraph is one cycle.
        assert!(limit >= count.into() && (size >= 12 || limit == count.into()), "{size} edges");
    }
}

#[test]
fn cages_up_to_order_9_are_certified() {
    let certificates = [5, 6, 8, 9, 10].map(certify);
    assert_eq!((certificates[4].hexagons(), certificates[4].counted_up_to()), (110_565, 216));
    assert!(CageCertificate::new(&parse_family("bucket").unwrap()).is_err());
}

#[test]
#[ignore = "slow when unoptimised; .ci/run runs it"]
fn cages_of_orders_11_and_13_are_certified() {
    assert_eq!([12, 14].map(|degree| certify(degree).hexagons()), [354_046, 938_119]);
}

#[test]
fn plans_have_the_fewest_buckets() {
    for (log2, buckets) in [(-30.0, 124), (-32.0, 156), (-40.0, 392), (-2.0, 43)] {
        let plan = plan(Probability::from_log2(log2), 4096).unwrap()[0];
        assert_eq!(plan.family, parse_family(&format!("bucket(buckets = {buckets})")).unwrap());
        assert_eq!((plan.blocks, plan.output_bytes, plan.operations), (1, 4 * buckets, 3072));
    }
}

#[test]
fn every_plan_covers_the_message_or_comes_nearest() {
    for message_bytes in [1, 1500, (1 << 20) + 1, u64::MAX] {
        for (log2, reachable) in
            [(-10.0, 7), (-60.0, 5), (-96.0, 4), (-160.0, 2), (-2048.0, 1), (-2049.0, 0)]
        {
            let plans = plan(Probability::from_log2(log2), message_bytes).unwrap();
            assert!(plans.iter().map(|plan| plan.family.name()).eq(Family::names()));
            assert_eq!(plans.iter().filter(|plan| plan.reaches).count(), reachable);
            for plan in plans {
                assert_eq!(plan.reaches, plan.family.bound().epsilon.log2() <= log2);
                assert!(
                    u128::from(plan.blocks) * plan.family.input_bytes() as u128
                        >= message_bytes.into()
                );
            }
        }
    }
    assert_eq!(
        plan(Probability::from_log2(-60.0), 64).unwrap()[1].family,
        parse_family("cage(degree = 14)").unwrap()
    );
    assert!(plan(Probability::from_log2(-60.0), 0).is_err());
}
