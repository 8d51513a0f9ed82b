// Who a request says that it is from. Every caller is anonymous.
#include "repository/credentials.h"

const credentials_t *credentials_of(carrel_request_t *request) {
    return carrel_request_alloc(request, sizeof(credentials_t));
}

void credentials_admit(carrel_request_t *request) {
    (void)request;
}

bool credentials_prepare(const carrel_settings_t *settings) {
    (void)settings;
    return true;
}
