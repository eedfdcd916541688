#include "helpers/serve.h"

#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>

namespace ssao::helper {
namespace {

std::string receive() {
  std::string bytes;
  std::array<char, 1U << 16U> piece;
  for (ssize_t count = 0; (count = read(STDIN_FILENO, piece.data(), piece.size())) != 0;) {
    if (count < 0 && errno != EINTR) _exit(1);
    if (count > 0) bytes.append(piece.data(), count);
  }
  return bytes;
}

void send(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(STDIN_FILENO, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) _exit(1);
    if (count > 0) bytes.remove_prefix(count);
  }
}

}  // namespace

void serve(std::span<char* const> words, std::size_t count, const Reader& read) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // The parent may have ended before that took effect.
  if (words.size() != count + 2 || words[1] != std::to_string(getppid())) {
    std::fputs("This is a helper of ssao-render, which starts it when it is needed.\n", stderr);
    _exit(2);
  }
  // The libraries would catch std::bad_alloc, and go on with half a model.
  std::set_new_handler([] { _exit(handover::kOutOfMemory); });
  const std::string bytes = receive();
  // Whatever a file names is for the parent to open, which holds to --asset-root.
  const rlimit none{};
  setrlimit(RLIMIT_NOFILE, &none);
  handover::Scene scene;
  try {
    scene = read(bytes, words.subspan(2));
  } catch (const std::exception& error) {
    scene.refusal = error.what();
  }
  send(encode(scene));
  _exit(0);
}

}  // namespace ssao::helper
