#include "core/platform/threads.h"

#include <pthread.h>

namespace ssao {

void setDefaultThreadStackSize(std::size_t bytes) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, bytes);
  pthread_setattr_default_np(&attributes);
  pthread_attr_destroy(&attributes);
}

void addForkHandlers(const ForkHandlers& handlers) {
  pthread_atfork(handlers.before, handlers.afterInParent, handlers.afterInChild);
}

}  // namespace ssao
