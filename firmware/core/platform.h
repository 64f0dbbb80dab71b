/* Which tuned kernels are used. Each has a portable twin with the same bits. */

#if defined(__GNUC__) && defined(__ARM_FEATURE_SIMD32) && !defined(__ARM_BIG_ENDIAN) && \
    !defined(ICTUS_PORTABLE)
#define ICTUS_ARM_DSP 1
#else
#define ICTUS_ARM_DSP 0
#endif

#if defined(__GNUC__) && defined(__ARM_ARCH_6M__) && !defined(__ARM_BIG_ENDIAN) && \
    !defined(ICTUS_PORTABLE)
#define ICTUS_ARM_V6M 1
#else
#define ICTUS_ARM_V6M 0
#endif

#if defined(__GNUC__)
#define ICTUS_INLINE static inline __attribute__((always_inline, unused))
#else
#define ICTUS_INLINE static inline
#endif

/* GCC 12 can take a function whose loop it has rewritten for one without effect, and drop each call
 * to it. `noipa` keeps it from drawing such conclusions. */
#if defined(__GNUC__) && !defined(__clang__) && (__GNUC__ >= 8)
#define ICTUS_NOINLINE __attribute__((noipa))
#elif defined(__GNUC__)
#define ICTUS_NOINLINE __attribute__((noinline))
#else
#define ICTUS_NOINLINE
#endif

/* Before a loop that Clang would unroll for much flash and little gain. */
#if defined(__clang__)
#define ICTUS_ROLLED _Pragma("clang loop unroll(disable)")
#else
#define ICTUS_ROLLED
#endif
