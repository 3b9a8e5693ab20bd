#pragma once

#include <deque>
#include <mutex>

#include "runtime/session.h"
#include "runtime/spinnaker/database.h"

namespace quintet::spinnaker {

// Resolves REFERENCE across the cores of a database, as SpiNNaker's loader does. A labelled RESERVE
// publishes its region's address, and a REFERENCE to that label gets it as its pointer. System
// cores are loaded in one pass and application cores in another, each with its own labels.
class Linker {
 public:
  struct Settings {
    Options given;  // the command line's options for formats
    Limits limits;
    runtime::Budget budget;  // for each spec that has labels, which must run to show its layout
    unsigned threads = 1;
  };

  struct Link {
    Options options;    // a "label" for each reference whose address is known
    std::string error;  // if not empty, why the loader would refuse the core
    bool unresolved = false;
  };

  // Reads every spec once, so damage shows here.
  Linker(std::string path, Settings settings);

  // Safe from any thread.
  Link link(const Core& core) const;
  // Runs of a few thousand rows each, which hold every core, in order.
  std::span<const Rows> pieces() const { return pieces_; }

 private:
  struct Owner {
    u64 key() const { return (is_system ? u64{1} << 32 : 0) | label; }

    u32 label;
    u32 address;
    Place place;
    bool is_system;
    bool has_address;
  };
  // A reference, or the ownership of a label that is not unique.
  struct Use {
    u64 key() const { return place.key(); }

    u32 label;
    Place place;
  };

  // Of some of the rows, by one thread.
  struct Findings {
    std::vector<Rows> pieces;
    std::vector<Owner> owners;
    std::vector<Use> uses;
    bool some_spec_failed = false;
  };
  // The first two that have a label.
  using Owners = std::array<const Owner*, 2>;

  Owners owners_of(bool is_system, u32 label) const;
  void survey(Database& database, Rows rows);
  void note_labels(const Database& database, const Core& core, const Source& spec,
                   Findings& found) const;
  void sort_findings();
  std::string why_refused(const Core& core, const Use& use, const Owners& owners) const;

  std::string path_;
  Settings settings_;

  std::mutex mutex_;  // while the threads survey
  std::vector<Rows> pieces_;
  std::deque<Owner> owners_;
  std::deque<Use> uses_;
  bool some_spec_failed_ = false;
};

}  // namespace quintet::spinnaker
