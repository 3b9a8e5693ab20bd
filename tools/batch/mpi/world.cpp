#include "tools/batch/mpi/world.h"

#include <mpi.h>

#include <climits>
#include <cstdlib>
#include <thread>

#include "support/error.h"

namespace quintet::batch {

World::World() {
  int threading = MPI_THREAD_SINGLE;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &threading);
  if (threading < MPI_THREAD_SERIALIZED) {
    MPI_Finalize();
    fail(ErrorKind::Usage, "this MPI library cannot be called from threads");
  }
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &neighbours_);
  MPI_Comm_free(&machine);
}

World::~World() { MPI_Finalize(); }

void World::send(int to, int tag, std::string_view content) const {
  if (content.size() > INT_MAX) fail(ErrorKind::Limit, "a job's report is too large for MPI");
  MPI_Send(content.data(), static_cast<int>(content.size()), MPI_BYTE, to, tag, MPI_COMM_WORLD);
}

// A blocking receive would spin, and take a core from the jobs. This spins only for as long as a
// busy batch needs to answer.
std::optional<World::Message> World::receive() const {
  constexpr int kEagerTries = 50;
  constexpr int kPatientTries = 10;
  for (int tries = 0; tries < kEagerTries + kPatientTries; ++tries) {
    int arrived = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
    if (arrived != 0) {
      int size = 0;
      MPI_Get_count(&status, MPI_BYTE, &size);
      Message message{status.MPI_SOURCE, status.MPI_TAG, std::string(size, '\0')};
      MPI_Recv(message.content.data(), size, MPI_BYTE, message.from, message.tag, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
      return message;
    }
    if (tries < kEagerTries) {
      std::this_thread::yield();
    } else {
      std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
  }
  return std::nullopt;
}

void World::abort(int exit_code) const {
  MPI_Abort(MPI_COMM_WORLD, exit_code);
  std::_Exit(exit_code);
}

}  // namespace quintet::batch
