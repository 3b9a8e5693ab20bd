#include "garble/base_ot.h"

#include "support/error.h"

namespace quintet::garble {
namespace {

using BlockForEach = std::array<Block, kBaseTransfers>;

struct Challenge {
  BlockForEach differences;  // between the tags of a transfer's two keys
  Block proof;               // the tag of the answer
};

// The paper's random oracles, all bound to one session.
class Oracles {
 public:
  Oracles(const Digest& context, const BaseRequest& request, const EncodedPoint& offer)
      : session_(declassify(hash_of(sha_, "quintet base transfers", context, request, offer))) {}

  Block key(u32 transfer, const Secret<EncodedPoint>& shared) {
    return hash("quintet key", transfer, shared);
  }
  Block tag(Block value) { return hash("quintet tag", value); }
  Block answer(const BlockForEach& tags_for_zero) { return hash("quintet answer", tags_for_zero); }
  Digest session_with(const Challenge& challenge) {
    return hash_of(sha_, "quintet extension", session_, challenge);
  }

 private:
  template <typename... Parts>
  Block hash(std::string_view name, const Parts&... parts) {
    const Secret<Digest> digest = hash_of(sha_, name, session_, parts...);
    return first_block_of(digest);
  }

  Sha256 sha_;
  Digest session_;
};

}  // namespace

BaseChooser::BaseChooser(Channel& channel, Random& random, Block choices)
    : channel_(channel), random_(random), choices_(choices), request_{random.block(), {}} {
  const Point offset = curve_.hash_to_point(request_.seed);
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    scalars_[i] = curve_.random_scalar(random);
    request_.points[i] = curve_.encode_choice(scalars_[i], offset, choices_.bit(i));
  }
  channel_.send_value(request_);
}

BaseKeys BaseChooser::receive_offer(const Digest& context) {
  const auto offer = channel_.receive_value<EncodedPoint>();
  const Point offer_point = curve_.decode(offer);
  Oracles oracles(context, request_, offer);
  WipedVector<Block> keys(kBaseTransfers);
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    keys[i] = oracles.key(i, curve_.encode(curve_.times(scalars_[i], offer_point)));
  }
  random_.watch(keys);

  // Without the proof, the answer to a spoilt challenge would show the choices.
  const auto challenge = channel_.receive_value<Challenge>();
  Secret<BlockForEach> tags;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    tags[i] = oracles.tag(keys[i]) ^ challenge.differences[i].times(choices_.bit(i));
  }
  answer_ = oracles.answer(tags);
  if (!declassify(oracles.tag(answer_) == challenge.proof)) {
    fail(ErrorCode::Protocol,
         "the challenge of the base transfers is invalid: the evaluator is cheating, or data was "
         "damaged on its way");
  }
  return {std::move(keys), oracles.session_with(challenge)};
}

void BaseChooser::send_answer() { channel_.send_value(answer_); }

BaseOfferer::BaseOfferer(Channel& channel, Random& random)
    : channel_(channel), random_(random), request_(channel.receive_value<BaseRequest>()) {}

BaseKeys BaseOfferer::send_offer(const Digest& context) {
  Curve curve;
  const Scalar r = curve.random_scalar(random_);
  const EncodedPoint offer = curve.encode(curve.times_generator(r));
  channel_.send_value(offer);
  channel_.flush();  // the chooser can now work while this party does

  Oracles oracles(context, request_, offer);
  const Point correction = curve.negated(curve.times(r, curve.hash_to_point(request_.seed)));
  WipedVector<Block> keys(2 * kBaseTransfers);
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    const Point shared = curve.times(r, curve.decode(request_.points[i]));
    keys[2 * i] = oracles.key(i, curve.encode(shared));
    keys[2 * i + 1] = oracles.key(i, curve.encode(curve.sum(shared, correction)));
  }
  random_.watch(keys);

  Secret<BlockForEach> tags;
  Challenge challenge;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    tags[i] = oracles.tag(keys[2 * i]);
    challenge.differences[i] = tags[i] ^ oracles.tag(keys[2 * i + 1]);
  }
  answer_ = oracles.answer(tags);
  challenge.proof = oracles.tag(answer_);
  channel_.send_value(challenge);
  return {std::move(keys), declassify(oracles.session_with(challenge))};
}

void BaseOfferer::receive_answer() {
  if (!declassify(channel_.receive_value<Block>() == answer_)) {
    fail(ErrorCode::Protocol,
         "the answer of the base transfers is wrong: the garbler is cheating, or data was damaged "
         "on its way");
  }
}

}  // namespace quintet::garble
